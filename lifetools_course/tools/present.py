"""A lecture on the projector: Voilà runs it, and the template in jupyter/ shows its tagged cells a screen at a time."""

import secrets
import signal
import socket
from pathlib import Path

from .launch import announce, use_our_jupyter_files


def present(notebook: Path, port: int | None, browser: bool) -> None:
    use_our_jupyter_files()
    from voila.app import Voila

    if port is None:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    token = secrets.token_hex(24)
    app = Voila.instance()
    app.initialize(
        [
            str(notebook.resolve()),
            "--template=projector",
            "--Voila.ip=127.0.0.1",
            f"--Voila.port={port}",
            "--Voila.port_retries=0",
            f"--Voila.open_browser={browser}",
            "--VoilaConfiguration.show_tracebacks=True",
            "--VoilaConfiguration.extension_allowlist=@voila-dashboards/widgets-manager8",
            "--VoilaConfiguration.extension_allowlist=@jupyter-widgets/jupyterlab-manager",
            "--VoilaConfiguration.extension_allowlist=anywidget",
            # A closed tab stops its own kernel. One whose browser crashed is stopped ten minutes later.
            "--MappingKernelManager.cull_idle_timeout=600",
            "--MappingKernelManager.cull_interval=60",
        ]
    )
    app.token = token
    if hasattr(signal, "SIGHUP"):  # closing the terminal must stop the kernels too
        signal.signal(signal.SIGHUP, signal.getsignal(signal.SIGTERM))
    announce(f"http://127.0.0.1:{port}/", token)
    app.start()
