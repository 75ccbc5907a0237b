"""Why an install failed, in a sentence that says what to do."""

import platform
import re
import sys


class SetupError(Exception):
    """A step of the setup failed. The message names the cause."""


class NoWheelError(SetupError):
    """The package index answered, but the versions asked for cannot be installed on this machine."""


_NO_INDEX = (
    "pip cannot reach its package index. Check the network, and any proxy or index in pip's settings, "
    "and run the same command again."
)
# Faults of this computer, whatever else the log says.
_LOCAL = {
    r"No space left|Disk quota|not enough space": (
        "The disk is full. The course needs about 1 GB. Free some space and run the same command again."
    ),
    r"Long Path|WinError 206": (
        "A file's path is too long for Windows. Move the course to a folder with a short path, such as C:\\course."
    ),
    r"WinError 32|being used by another process": (
        "Another program is using the environment. Close JupyterLab and your editor, and run the same command again."
    ),
    r"\[Errno (13|30)\]|WinError 5\]": (
        "There is no permission to write a file, or the file is in use. Close JupyterLab, or move the course to a "
        "folder of your own."
    ),
}
# pip reports each of these as "no matching distribution" in the end.
_NETWORK = {
    r"CERTIFICATE_VERIFY_FAILED|confirming the ssl certificate": (
        "The package index's certificate was not accepted. On a company or university network, ask which certificate "
        "pip needs, and name it in PIP_CERT. On a Mac, run 'Install Certificates.command' in Python's folder."
    ),
    r"ssl module in Python is not available": "This Python was built without SSL. Install another Python.",
    r"Connection(Reset)?Error|[Cc]onnection broken|ProxyError|timed out|IncompleteRead|HTTP error \d+": _NO_INDEX,
}
_UNSERVED = re.compile(
    r"(?:No matching distribution found for|The user requested \(constraint\)|ERROR: Package) '?([\w.-]+(?:==[\w.]+)?)"
)
# pip fetches this first, to read our pyproject.toml. It suits every machine, so if it is not found, nothing can be.
_FIRST_PACKAGE = "hatchling"


def _first_match(causes: dict[str, str], text: str) -> str | None:
    return next((sentence for pattern, sentence in causes.items() if re.search(pattern, text)), None)


def pip_failure(log: str) -> SetupError:
    """The error for what pip printed before it failed."""
    if local := _first_match(_LOCAL, log):
        return SetupError(local)
    unserved = _UNSERVED.search(log)
    name = unserved[1] if unserved else ""
    # A warning about the network may have been put right by a retry. Then the index has listed some versions.
    network = _first_match(_NETWORK, log)
    if network and not re.search(r"from versions: \d", log):
        return SetupError(network)
    if name == _FIRST_PACKAGE:
        return SetupError(_NO_INDEX)
    if unserved or "ResolutionImpossible" in log:
        machine = f"Python {platform.python_version()} on {platform.system()} ({platform.machine()})"
        bits = "" if sys.maxsize > 2**32 else " This Python is 32-bit: install a 64-bit one."
        what = f"no ready-built package (wheel) of {name}" if name else "no set of packages that fit together"
        return NoWheelError(f"pip found {what} for {machine}.{bits}")
    errors = [line.strip() for line in log.splitlines() if re.search(r"error", line, re.I)] or log.splitlines()
    return SetupError(f"pip said: {errors[-1]}")


def venv_failure(log: str) -> SetupError:
    if "ensurepip" in log and "not available" in " ".join(log.split()):
        return SetupError(
            "This Python cannot make a virtual environment. On Debian or Ubuntu: sudo apt install python3-venv"
        )
    return SetupError(_first_match(_LOCAL, log) or f"Python could not make a virtual environment: {log.strip()}")


def cause(error: Exception) -> str:
    """The sentence for a failed step, or for an error of the operating system."""
    advice = _first_match(_LOCAL, str(error)) if isinstance(error, OSError) else None
    return f"{advice} ({error})" if advice else str(error)
