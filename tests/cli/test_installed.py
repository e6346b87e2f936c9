"""A wheel holds all that the commands need, and the dashboard is served on loopback."""

import socket
import subprocess
import sys
import time
import urllib.request
import zipfile
from contextlib import suppress
from pathlib import Path

import psutil

from tests.samples import PROJECT


def test_the_wheel_holds_every_file_of_the_package():
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", Path.cwd()]
    subprocess.run(build, cwd=PROJECT, check=True, capture_output=True)
    [wheel] = Path().glob("*.whl")
    files = {
        path.relative_to(PROJECT).as_posix()
        for path in (PROJECT / "colfrag").rglob("*.*")
        if "__pycache__" not in path.parts
    }
    assert files <= set(zipfile.ZipFile(wheel).namelist())


def test_the_dashboard_listens_on_loopback_only(demo_database):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "colfrag", "dashboard", "--db", demo_database, "--port", str(port)]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, env={**psutil.Process().environ(), "STREAMLIT_SERVER_HEADLESS": "true"}
    ) as server:
        try:
            answer = None
            for _ in range(300):
                with suppress(OSError):
                    answer = direct.open(f"http://127.0.0.1:{port}/_stcore/health", timeout=5).read()
                    break
                time.sleep(0.2)
            listening = [link.laddr for link in psutil.Process(server.pid).net_connections() if link.status == "LISTEN"]
        finally:
            server.terminate()
    assert answer == b"ok"
    assert listening == [("127.0.0.1", port)]
