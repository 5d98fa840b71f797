"""The reader's record of what it found and assumed. It outlasts a load that fails."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.wording import listed, quoted


@dataclass(eq=False)
class Sheet:
    """A text file, or one sheet of a workbook. `how` says in words how it was read, by topic.

    `parts` and `headings` are what the overrides `sheet` and `..._column` can name.
    """

    file: str = ""
    name: str = ""
    how: dict[str, str] = field(default_factory=dict)
    top: list[list[str]] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file

    @property
    def preview(self) -> pd.DataFrame:
        """The first cells as text, labelled as a spreadsheet would."""
        cells = pd.DataFrame(self.top, range(1, len(self.top) + 1), dtype="str")
        return cells.rename(columns=letters)

    def record(self, topic: str, words: str) -> None:
        earlier = self.how.get(topic, words)
        self.how[topic] = earlier if words in earlier else f"{earlier}; {words}"


@dataclass(eq=False)
class ReadLog:
    """Every sheet that was opened, and the notes so far; `judged` says why a series is doubted."""

    sheets: list[Sheet] = field(default_factory=list)
    judged: dict[str, str] = field(default_factory=dict)
    _notes: dict[str, dict[str, None]] = field(default_factory=dict)

    def open(self, sheet: Sheet, file: str, top: list[list[str]]) -> None:
        sheet.file, sheet.top, sheet.parts = file, top, [sheet.name] if sheet.name else []
        self.sheets.append(sheet)

    @property
    def headings(self) -> list[str]:
        """What a column could be named by: the headings found, then the words at each top."""
        found = (text for sheet in self.sheets for text in sheet.headings)
        tops = (text for one in self.sheets if not one.headings for row in one.top for text in row)
        return list(dict.fromkeys([*found, *(text for text in tops if text[:1].isalpha())]))

    def note(self, *texts: str, about: Sheet | None = None) -> None:
        for text in texts:
            self._notes.setdefault(text, {}).update({about.place: None} if about else {})

    def name(self, text: str, items: Iterable, about: Sheet | None = None, most: int = 8) -> None:
        """Note the text and the items that it is true of, if there are any."""
        self.note(*mention(text, items, most), about=about)

    def note_unused(self) -> None:
        """Name the sheets and files from which nothing was taken."""
        unused = (sheet for sheet in self.sheets if not {"values", "facts"} & set(sheet.how))
        self.name("Not used", dict.fromkeys(quoted(one.name or one.file) for one in unused))

    @property
    def notes(self) -> tuple[str, ...]:
        """Each note once; where there are several sheets, with those that it is about."""
        return tuple(
            Message.of(text).after(f"{listed((quoted(place, 80) for place in places), 3)}: ")
            if places and len(self.sheets) > 1
            else text
            for text, places in self._notes.items()
        )


def mention(text: str, items: Iterable, most: int = 8) -> list[str]:
    """A note of the text and the items that it is true of; none if there are none."""
    return [f"{text}: {listed(found, most)}."] if (found := list(items)) else []


def letters(column: int) -> str:
    """A spreadsheet's name for a column counted from 0."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put the file or sheet before the message of any InputError."""
    try:
        yield
    except InputError as error:
        error.args = (error.message.after(f"{quoted(place, 80)}: "),)
        raise
