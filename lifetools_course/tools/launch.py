"""Starting a Jupyter server: on loopback, with a token, on a free port, and with its address printed."""

import os
import secrets
import sys
import tempfile
from pathlib import Path
from typing import Any

from lifetools._common.errors import DataError
from lifetools._files.limits import MOST_BYTES

from .contents import START_PAGE

_OTHER_NAMES = {
    "ServerApp.ip": ["ip"],
    "ServerApp.root_dir": ["notebook-dir"],
    "ServerApp.allow_root": ["allow-root"],
    "IdentityProvider.token": ["ServerApp.token"],
}


def server_arguments(settings: dict[str, Any], extra: list[str]) -> list[str]:
    """Our settings as arguments, except those that the user's own arguments replace."""
    defaults = {
        "ServerApp.ip": "127.0.0.1",
        "IdentityProvider.token": os.environ.get("JUPYTER_TOKEN") or secrets.token_hex(24),
        "ServerApp.allow_root": True,
        "ServerApp.use_redirect_file": False,  # a browser in a sandbox (snap, WSL) cannot open that file
    }
    return _as_arguments(defaults | settings, extra)


def _as_arguments(settings: dict[str, Any], extra: list[str]) -> list[str]:
    given = {argument.lstrip("-").partition("=")[0] for argument in extra}
    return [
        f"--{name}={value}" for name, value in settings.items() if not given & {name, *_OTHER_NAMES.get(name, [])}
    ] + extra


def use_our_jupyter_files() -> None:
    """Have Jupyter find the template and the extension in jupyter/, and this environment's kernel."""
    here = str(Path(__file__).with_name("jupyter"))
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [here, os.environ.get("JUPYTER_PATH")]))
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")


def announce(address: str, token: str) -> str:
    address += f"?token={token}" if token else ""
    print(f"\nIf no browser opens, go to\n\n    {address}\n\nPress Ctrl-C to stop.\n", flush=True)
    return address


def _without_distractions(_: Any, page_config: dict[str, Any]) -> dict[str, Any]:
    """No offer of news, and no menus from nbgrader, which the tests install beside JupyterLab."""
    unwanted = ["@jupyterlab/apputils-extension:announcements", "@jupyter/nbgrader"]
    return page_config | {"disabledExtensions": [*page_config.get("disabledExtensions", []), *unwanted]}


def _lab_settings(course: Path) -> dict[str, Any]:
    return {
        "ServerApp.root_dir": course,
        "LabApp.default_url": f"/lab/tree/{START_PAGE}",
        # The course works with the network off, so JupyterLab is not to ask for news or updates.
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "LabApp.news_url": None,
        "LabApp.extension_manager": "readonly",
        # An upload to the workbench is one message, and the usual limit of 10 MB would drop it without a word.
        "ServerApp.tornado_settings": {"websocket_max_message_size": 2 * MOST_BYTES},
    }


def open_lab(course: Path, extra: list[str]) -> None:
    """Run JupyterLab on the start page until it is stopped."""
    use_our_jupyter_files()
    from jupyterlab.labapp import LabApp

    server = LabApp.initialize_server(argv=server_arguments(_lab_settings(course), extra))
    server.web_app.settings["page_config_hook"] = _without_distractions
    announce(f"{server.connection_url}lab/tree/{START_PAGE}", server.identity_provider.token)
    server.start()


def open_formgrader(course: Path, page: str, extra: list[str]) -> None:
    """Run nbgrader's page for marks and comments until it is stopped."""
    from jupyter_server.serverapp import ServerApp

    os.chdir(course)  # nbgrader takes the present folder for its course
    settings = {
        "ServerApp.default_url": f"/{page}",
        "ServerApp.open_browser": "--no-browser" not in extra,
        "ServerApp.answer_yes": True,
        "ServerApp.log_level": "WARN",
        "IdentityProvider.cookie_options": {"path": "/"},  # or nbgrader's pages would each need the token
    }
    server = ServerApp.instance()
    server.initialize(server_arguments(settings, [each for each in extra if each != "--no-browser"]))
    announce(f"{server.connection_url}{page}", server.identity_provider.token)
    server.start()


def join_hub(course: Path, extra: list[str]) -> None:
    """Become the server that JupyterHub has started for one student. The hub sets the address and the login."""
    if "JUPYTERHUB_API_URL" not in os.environ:
        raise DataError("--hub is for JupyterHub to call, as in hub/jupyterhub_config.py. Leave it out.")
    use_our_jupyter_files()
    course.chmod(0o700)
    os.environ.setdefault("JUPYTERHUB_DEFAULT_URL", f"/lab/tree/{START_PAGE}")
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # the class shares the processors
    # Kernels that start together on one machine may choose the same port, and die. So each uses socket files.
    # Their paths must be short, and a home folder's may be long.
    if "JUPYTER_RUNTIME_DIR" not in os.environ:
        os.environ["JUPYTER_RUNTIME_DIR"] = tempfile.mkdtemp(prefix="lifetools-")
    arguments = _as_arguments(_lab_settings(course) | {"KernelManager.transport": "ipc"}, extra)
    os.execv(sys.executable, [sys.executable, "-P", "-m", "jupyterhub.singleuser", *arguments])
