"""The command that writes a file again, quoted for this system's shell."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass

_BARE = re.compile(r"[\w./\\:=+-]+")
# Between double quotes, PowerShell still reads $, ` and curly quotes, and cmd.exe %NAME% and ".
_LIVE_IN_QUOTES = re.compile(r'[$`"“”„]|%.*%')


@dataclass(frozen=True)
class Command:
    """The `arguments` of `fmqr report`. `needs` says what else it needs, if anything."""

    arguments: Sequence[str]
    needs: str = ""
    windows: bool = os.name == "nt"

    def __str__(self) -> str:
        words = ["fmqr", "report", *self.arguments]
        if not self.windows:
            return shlex.join(words)
        quote = _for_powershell if self._powershell_only else _for_both
        return " ".join(word if _BARE.fullmatch(word) else quote(word) for word in words)

    @property
    def proviso(self) -> str:
        """What a reader must know to run it; often nothing."""
        return (self.needs + " It is written for PowerShell." * self._powershell_only).strip()

    @property
    def _powershell_only(self) -> bool:
        return self.windows and bool(_LIVE_IN_QUOTES.search(" ".join(self.arguments)))


def _for_both(word: str) -> str:
    # A backslash before the closing quote would escape it.
    return '"' + re.sub(r"(\\+)$", r"\1\1", word) + '"'


def _for_powershell(word: str) -> str:
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"
