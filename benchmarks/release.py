"""The last release, as a yardstick that is measured in the same run."""

import compileall
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

from fmqr_core.resources import ROOT

COMMIT = "2fe2f7c"


@contextmanager
def released() -> Iterator[Path]:
    """A folder with its source: the one that FMQR_RELEASE names, or else one made from git."""
    if given := os.environ.get("FMQR_RELEASE"):
        yield Path(given).resolve()
        return
    try:
        command = "git", "archive", "--format=zip", COMMIT
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        sys.exit(f"This needs commit {COMMIT} in git's history, or its folder in FMQR_RELEASE.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        zipfile.ZipFile(BytesIO(archive)).extractall(folder)
        compileall.compile_dir(Path(folder) / "fmqr_core", quiet=1)  # as an installation does
        yield Path(folder)
