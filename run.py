"""Set FMQR up in .venv, and run it. Needs nothing but Python 3.11 or later.

python run.py             opens the dashboard
python run.py test        runs the quick tests, or with --all every test; words go to pytest
python run.py check       runs Ruff and mypy
python run.py benchmark   prints the benchmarks
python run.py ...         is `fmqr ...`, as in: python run.py fit demo
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# In the files' own order, the slow browser tests start first and the quick ones fill the gaps.
IN_PARALLEL = ["-nauto", "--maxprocesses=8", "--dist=loadfile", "--no-loadscope-reorder"]
TASKS = {
    "test": [["pytest", *IN_PARALLEL]],
    "check": [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]],
    "benchmark": [["benchmarks"]],
    "screenshots": [["benchmarks.screenshots"]],
}


def set_up(for_developers: bool) -> None:
    """Install what is needed at its pinned version, unless that is done already."""
    import tomllib  # not at the top, so that an old Python gets as far as the message in main

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"].values() if for_developers else []
    wanted = project["dependencies"] + [name for extra in extras for name in extra]
    pins = (ROOT / "requirements.txt").read_bytes()
    digest = hashlib.sha256(repr(project).encode() + pins).hexdigest()
    stamp = VENV / ("developer.stamp" if for_developers else "user.stamp")
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return

    print("Setting up .venv. This takes a few minutes, once.", file=sys.stderr)
    if not (PYTHON.exists() and any(VENV.glob("*.stamp"))):
        venv.create(VENV, clear=True, with_pip=True, symlinks=os.name != "nt")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "-c", "requirements.txt", *wanted]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed. Check the network, and run this again.")
    for done in {stamp, VENV / "user.stamp"}:
        done.write_text(digest)


def run(module: list[str], folder: Path) -> int:
    """Run a module of .venv, with this checkout on its path, and give its exit code."""
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    command, environment = [str(PYTHON), "-m", *module], os.environ | {"PYTHONPATH": path}
    with subprocess.Popen(command, cwd=folder, env=environment) as process:
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the child by itself
        signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        return process.wait()


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("FMQR needs Python 3.11 or later.")
    task = TASKS.get(words[0]) if words else None
    set_up(for_developers=task is not None)
    if task is None:
        return run(["fmqr_core.cli", *words], Path.cwd())
    return max(abs(run(step + words[1:], ROOT)) for step in task)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
