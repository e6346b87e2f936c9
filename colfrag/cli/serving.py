"""Starting Streamlit so that it listens on loopback only and calls no outside service."""

import os
from importlib.resources import files
from pathlib import Path

from streamlit.web import cli

_SETTINGS = {
    "server.address": "127.0.0.1",
    "browser.serverAddress": "127.0.0.1",
    "browser.gatherUsageStats": "false",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "client.toolbarMode": "viewer",
    "global.developmentMode": "false",
    "theme.primaryColor": "#0072B2",
}


def serve_dashboard(database: Path, port: int | None) -> None:
    os.environ["COLFRAG_DB"] = str(database.resolve())
    settings = {**_SETTINGS, **({"server.port": str(port)} if port else {})}
    script = files("colfrag") / "dashboard" / "app.py"
    cli.main(
        ["run", str(script), *(f"--{name}={value}" for name, value in settings.items())],
        standalone_mode=False,
    )
