"""`fmqr` alone: start the dashboard's server."""

import runpy
import socket
import sys

from fmqr_core.errors import InputError
from fmqr_core.resources import ROOT


def open_dashboard(port: int | None, browser: bool) -> None:
    """Run `streamlit run app.py` in this process, so that the theme beside app.py applies."""
    sys.argv = ["streamlit", "run", str(ROOT / "app.py")]
    if port is not None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                raise InputError(f"Port {port} is in use.", "Choose another, or leave --port out.")
        sys.argv.append(f"--server.port={port}")
    if not browser:
        sys.argv.append("--server.headless=true")
    runpy.run_module("streamlit", run_name="__main__")
