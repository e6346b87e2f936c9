"""Starting Streamlit so that it listens only where it is told to, and calls no outside service."""

import os
import socket
from importlib.resources import files
from pathlib import Path

from streamlit import net_util
from streamlit.web import cli

from colfrag.cli.output import warn
from colfrag.domain.errors import InputError
from colfrag.domain.network import ALLOW_WRITES, is_loopback, no_login

SETTINGS = {
    "browser.gatherUsageStats": "false",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "client.toolbarMode": "viewer",
    "client.showErrorLinks": "false",
    "client.disableDataExport": "true",  # Its own export would hand a spreadsheet formulas to run.
    "global.developmentMode": "false",
    "runner.magicEnabled": "false",
    "runner.postScriptGC": "false",
    "theme.light.primaryColor": "#0072B2",
    "theme.dark.primaryColor": "#2E93D6",
}


def serve_dashboard(database: Path, host: str, port: int | None, *, allow_writes: bool) -> None:
    try:
        socket.getaddrinfo(host, None)
    except (OSError, UnicodeError) as error:
        raise InputError(f'--host "{host}" is no address of this machine.') from error
    os.environ["COLFRAG_DB"] = str(database.resolve())
    shown = socket.gethostname() if host in ("0.0.0.0", "::") else host
    settings = {**SETTINGS, "server.address": host, "browser.serverAddress": shown}
    options = [f"--{name}={value}" for name, value in (settings | ({"server.port": str(port)} if port else {})).items()]
    if is_loopback(host):
        # Or any web page could reach it, through a name of its own that it points at this machine.
        options += [f"--server.allowedHosts={name}" for name in dict.fromkeys((host, "localhost", "127.0.0.1"))]
    else:
        warn(f"Warning: {no_login(allow_writes)}")
    # Streamlit would ask an outside service for this machine's address whenever another site's page calls.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    script = files("colfrag") / "dashboard" / "app.py"
    cli.main(["run", str(script), *options, "--", *[ALLOW_WRITES] * allow_writes], standalone_mode=False)
