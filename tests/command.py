"""`fmqr`, run in this process from its entry point."""

import json
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from subprocess import CompletedProcess
from unittest.mock import patch

import pytest

from fmqr_core.cli.main import main
from fmqr_core.resources import ROOT


class Command:
    def __call__(self, *arguments, folder=ROOT):
        words, out, err = ["fmqr", *map(str, arguments)], StringIO(), StringIO()
        with (
            chdir(folder),
            patch.object(sys, "argv", words),
            redirect_stdout(out),
            redirect_stderr(err),
            pytest.raises(SystemExit) as leaving,
        ):
            main()
        return CompletedProcess(words, leaving.value.code or 0, out.getvalue(), err.getvalue())

    def json(self, *arguments):
        done = self(*arguments, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def refusal(self, *arguments):
        """The one line that bad input gives."""
        done = self(*arguments)
        assert (done.returncode, done.stdout) == (2, ""), done.stderr
        assert len(done.stderr.splitlines()) == 1, done.stderr
        return done.stderr
