"""A lecture on the projector: Voilà runs it, and the template in jupyter/ shows its tagged cells a screen at a time."""

import os
import re
import secrets
import signal
import threading
import webbrowser
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from tornado.netutil import bind_sockets
from tornado.web import RequestHandler
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from lifetools._common.errors import DataError
from lifetools.plot._showing import PROJECTOR

from .launch import announce, use_our_jupyter_files


class _Lecture(TornadoVoilaHandler):
    """A reload gets the same page and kernel, so the lecture is not run again, and guesses and controls stay.

    A notebook that has been saved since is run again.
    """

    async def get_generator(self, path: str | None = None) -> AsyncIterator[str]:
        shown = self.settings.setdefault("shown", {})
        edition = path, Path(self.kernel_manager.root_dir, self.notebook_path or path or "").stat().st_mtime_ns
        page, kernel = shown.get(edition, ("", ""))
        if kernel in self.kernel_manager:
            yield page
            return
        page = ""
        async for part in super().get_generator(path):
            page += part
            yield part
        if found := re.search(r'"kernelId": "([\w-]+)"', page):
            shown[edition] = page, found[1]


class _Leaving(RequestHandler):
    """A page that is left asks for its kernel to be stopped. But it may only be reloading."""

    def post(self) -> None:
        self.set_status(204)


class _Projector(Voila):
    wants_browser: bool

    def init_handlers(self) -> list[Any]:
        ours = [("/voila/api/shutdown/.*", _Leaving)]
        return ours + [
            (address, _Lecture if handler is TornadoVoilaHandler else handler, *options)
            for address, handler, *options in super().init_handlers()
        ]

    def launch_browser(self) -> None:
        """Voilà calls this when it is listening. Its own version would leave the token out of the address."""
        address = announce(f"http://127.0.0.1:{self.port}/", self.token)
        if self.wants_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


def _free_port(wanted: int | None) -> Any:
    try:
        (probe,) = bind_sockets(wanted or 0, "127.0.0.1")
    except (OSError, OverflowError) as error:
        raise DataError(f"port {wanted} cannot be used ({error}). Leave out --port to get a free one.") from None
    with probe:
        return probe.getsockname()[1]


def present(notebook: Path, port: int | None, browser: bool) -> None:
    use_our_jupyter_files()
    os.environ[PROJECTOR] = "1"
    app = _Projector.instance()
    app.initialize(
        [
            str(notebook.resolve()),
            "--template=projector",
            "--Voila.ip=127.0.0.1",
            f"--Voila.port={_free_port(port)}",
            "--Voila.port_retries=0",
            "--Voila.open_browser=True",
            "--VoilaConfiguration.show_tracebacks=True",
            "--VoilaConfiguration.extension_allowlist=@voila-dashboards/widgets-manager8",
            "--VoilaConfiguration.extension_allowlist=@jupyter-widgets/jupyterlab-manager",
            "--VoilaConfiguration.extension_allowlist=anywidget",
            # A kernel is stopped ten minutes after its last page was closed.
            "--MappingKernelManager.cull_idle_timeout=600",
            "--MappingKernelManager.cull_interval=60",
        ]
    )
    app.token, app.wants_browser = secrets.token_hex(24), browser
    if hasattr(signal, "SIGHUP"):  # closing the terminal must stop the kernels too
        signal.signal(signal.SIGHUP, signal.getsignal(signal.SIGTERM))
    app.start()
