"""A real JupyterHub on loopback with the shipped configuration, and students who use it as a browser would."""

import json
import os
import queue
import re
import shlex
import signal
import socket
import subprocess
import sys
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import requests
import websocket

from lifetools_course.tools.bootstrap.lock import only_installer
from lifetools_course.tools.live.builder import cache

from . import PATIENCE, ROOT, until
from .live import npm

PROXY = "configurable-http-proxy@5.3.0"
PASSWORD = uuid.uuid4().hex
# Without root there can be no accounts. All servers then run as this user, so the files' permissions are not tested.
_NO_ACCOUNTS = """
c.JupyterHub.authenticator_class, c.JupyterHub.spawner_class = "shared-password", "simple"
c.SharedPasswordAuthenticator.user_password, c.Authenticator.allowed_users = {password!r}, {names!r}
c.SimpleLocalProcessSpawner.home_dir_template = {homes!r} + "/{{username}}"
c.Spawner.args.append("--allow-root")  # for root in a container that allows no mount namespace
"""


def has_accounts():
    wanted = sys.platform == "linux" and os.geteuid() == 0 and not os.environ.get("LIFETOOLS_NO_ACCOUNTS")
    return wanted and subprocess.run(["unshare", "--mount", "true"], capture_output=True).returncode == 0


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _private_accounts(folder, names, needed):
    """Shell lines that make the accounts in a mount namespace, on a copy of /etc. The machine's own are not touched."""
    folder, needed = shlex.quote(str(folder)), [path.resolve() for path in needed]
    lines = [f"test -d {folder}/etc || cp -a /etc {folder}/etc", f"mount --bind {folder}/etc /etc", f"cd {folder}"]
    # Python may lie in a folder that only root can enter, such as /root. Show the students that part of it alone.
    closed = {parent for path in needed for parent in path.parents if not parent.stat().st_mode & 0o001}
    for i, path in enumerate(needed):
        lines += [f"mkdir -p kept{i}", f"mount --bind {shlex.quote(str(path))} kept{i}"]
    lines += [f"mount -t tmpfs -o mode=755 tmpfs {shlex.quote(str(p))}" for p in closed if not closed & {*p.parents}]
    lines.append("mount --no-canonicalize --bind homes /srv")
    for i, path in enumerate(map(shlex.quote, map(str, needed))):
        lines += [f"mkdir -p {path}", f"mount --no-canonicalize --bind kept{i} {path}"]
    lines.append("groupadd -f lifetools")
    for name in [*names, "outsider"]:
        group = "" if name == "outsider" else "-G lifetools"
        add = f"useradd -m -b /srv -K HOME_MODE=0755 {group} {name}; echo {name}:{PASSWORD} | chpasswd"
        lines.append(f"id {name} >/dev/null 2>&1 || {{ {add}; }}")
    return "; ".join(["set -e", "umask 022", *lines])


@contextmanager
def hub(folder, names, package=ROOT):
    """Run the hub, with its state and the homes in `folder`, and the course of `package`. Gives (address, process)."""
    with only_installer(cache() / "proxy.lock"):
        if not (proxy := (installed := cache() / "proxy") / "node_modules/.bin/configurable-http-proxy").exists():
            installed.mkdir(exist_ok=True)
            npm("install", "--prefix", ".", PROXY, folder=installed)
    (folder / "homes").mkdir(parents=True, exist_ok=True)
    address, accounts = f"http://127.0.0.1:{_free_port()}", has_accounts()
    settings = f"""load_subconfig("shipped.py")
c.JupyterHub.bind_url, c.JupyterHub.hub_bind_url = {address!r}, "http://127.0.0.1:{_free_port()}"
c.ConfigurableHTTPProxy.api_url, c.ConfigurableHTTPProxy.command = "http://127.0.0.1:{_free_port()}", [{str(proxy)!r}]
c.Spawner.environment = {{"PYTHONPATH": {str(package)!r}}}
"""
    settings += "" if accounts else _NO_ACCOUNTS.format(password=PASSWORD, names={*names}, homes=str(folder / "homes"))
    (folder / "shipped.py").write_bytes((ROOT / "hub/jupyterhub_config.py").read_bytes())
    (folder / "jupyterhub_config.py").write_text(settings, encoding="utf-8")
    command = [sys.executable, "-m", "jupyterhub"]
    if accounts:
        needed = [Path(sys.base_prefix), package, Path(sys.prefix), installed, folder]
        setup = _private_accounts(folder, names, needed)
        command = [
            "unshare",
            "--mount",
            "sh",
            "-c",
            f'{setup}; cd {shlex.quote(str(folder))}; exec "$@"',
            "sh",
            *command,
        ]
    with (folder / "hub.log").open("a") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, stdin=subprocess.DEVNULL)

    def healthy():
        assert process.poll() is None, (folder / "hub.log").read_text()[-3000:]
        with suppress(requests.ConnectionError):
            return _session().get(f"{address}/hub/health").ok

    try:
        until(healthy, "The hub did not start.")
        yield address, psutil.Process(process.pid)
    finally:
        children = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
        process.send_signal(signal.SIGINT)
        process.wait(PATIENCE)
        for child in psutil.wait_procs(children, 10)[1]:
            child.kill()


def _session():
    session = requests.Session()
    session.trust_env = False  # loopback needs no proxy
    # The hub's proxy closes a connection after five idle seconds. A browser repeats a request that meets that moment,
    # but `requests` fails. So no connection is used twice.
    session.headers["Connection"] = "close"
    return session


class Student:
    def __init__(self, address, name):
        self.address, self.name, self.web = address, name, _session()
        self.base, self.models = f"{address}/user/{name}/", {}

    def log_in(self):
        """Gives the page on which the student lands."""
        form = {"username": self.name, "password": PASSWORD}
        form["_xsrf"] = re.search(r'name="_xsrf"\s+value="([^"]+)', self.web.get(f"{self.address}/hub/login").text)[1]
        page = self.web.post(f"{self.address}/hub/login", data=form)
        while "spawn-pending" in page.url:
            page.raise_for_status()
            time.sleep(2)
            page = self.web.get(page.url)
        return page

    def api(self, method, path, base=None, **options):
        token = self.web.cookies.get("_xsrf", path=f"/user/{self.name}/")
        return self.web.request(method, f"{base or self.base}api/{path}", headers={"X-XSRFToken": token}, **options)

    def open(self, path):
        about = {"path": path, "type": "notebook", "name": "", "kernel": {"name": "python3"}}
        kernel = self.api("POST", "sessions", json=about).json()["kernel"]["id"]
        cookies = self.web.prepare_request(requests.Request("GET", self.base)).headers["Cookie"]
        token = self.web.cookies.get("_xsrf", path=f"/user/{self.name}/")
        url = f"ws{self.base[4:]}api/kernels/{kernel}/channels?_xsrf={token}"
        self.socket = websocket.create_connection(
            url, cookie=cookies, timeout=900, http_no_proxy=["127.0.0.1"], skip_utf8_validation=True
        )
        self.frames = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(self.socket, self.frames), daemon=True).start()
        return self.api("GET", f"contents/{path}").json()["content"]

    @staticmethod
    def _listen(connection, frames):
        """Read all the time, as a browser does. The server closes a connection that does not answer its pings."""
        with suppress(websocket.WebSocketException, OSError):
            while frame := connection.recv():
                frames.put(frame)
        frames.put(None)

    def send(self, kind, content):
        """Send a message to the kernel, and give all that it publishes in answer."""
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self.name, "username": "", "version": "5.3"}
        self.socket.send(
            json.dumps({"header": header, "parent_header": {}, "metadata": {}, "content": content, "channel": "shell"})
        )
        answers = []
        while True:
            frame = self.frames.get()
            assert frame is not None, f"{self.name} has lost the kernel"
            if isinstance(frame, bytes):  # the number of parts, where each starts, the message, and its buffers
                frame = frame[int.from_bytes(frame[4:8]) : int.from_bytes(frame[8:12])]
            message = json.loads(frame)
            if message["header"]["msg_type"] in ("comm_open", "comm_msg"):
                state = message["content"]["data"].get("state", {})
                self.models.setdefault(message["content"]["comm_id"], {}).update(state)
            if message["parent_header"].get("msg_id") == header["msg_id"] and message["channel"] == "iopub":
                if message["content"].get("execution_state") == "idle":
                    return answers
                answers.append(message["content"])

    def run(self, code):
        """The text that a cell gives."""
        answers = self.send("execute_request", {"code": code, "silent": False})
        return "".join(
            a.get("text", "") + a.get("evalue", "") + a.get("data", {}).get("text/plain", "") for a in answers
        )

    def move(self, label, value):
        """Move the first slider with this label. Gives the seconds until the new picture, and the new read-out."""
        slider = next(name for name, state in self.models.items() if state.get("description") == label)
        update = {"method": "update", "state": {"value": value}, "buffer_paths": []}
        start = time.perf_counter()
        answers = [answer.get("data", {}) for answer in self.send("comm_msg", {"comm_id": slider, "data": update})]
        assert any(data.get("buffer_paths") for data in answers), "no picture came"
        texts = [text for data in answers if isinstance(text := data.get("state", {}).get("value"), str)]
        return time.perf_counter() - start, "".join(texts)

    def dense_screen(self):
        """Tell each explorer that its picture is shown at twice the density."""
        size = {"method": "custom", "content": {"kind": "size", "pixels": 1800}}
        for overlay in [name for name, state in self.models.items() if "handles" in state]:
            self.send("comm_msg", {"comm_id": overlay, "data": size})
