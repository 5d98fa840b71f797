"""Small panels, and readers for what is written from them."""

import os
import re
import shlex
import zipfile
from html.parser import HTMLParser
from io import BytesIO
from itertools import pairwise, zip_longest

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from tests.command import Command

AWKWARD = [
    "</script><script>window.broken=1</script>",
    "<img src=x onerror=window.broken=1>",
    "<b>Bold</b> & Sons",
    "=1+1",
    "{=SUM(A1)}",
    "{{ 7 * 7 }} <!--",
    "<r><t>Rich</t></r>",
    "mailto:someone",
]


def made_up(firms=8, rows=300, names=None, **more):
    """Returns with one common volatility. Each firm is larger and more exposed than the last."""
    names = names or [f"Firm {number}" for number in range(1, firms + 1)]
    rng, size = np.random.default_rng(1), np.linspace(1, 3, len(names))
    level = np.exp(0.7 * np.sin(np.arange(rows) / 25))[:, None]
    values = level * size * rng.standard_t(6, (rows, len(names))) / 2
    returns = pd.DataFrame(values, pd.bdate_range("2012-09-03", periods=rows, name="date"), names)
    sectors = np.where(size > 2, "Banks", "Insurers")
    facts = {"market_value": 1000 * size, "leverage": 10 / size, "sector": sectors}
    return Panel(returns, Facts(pd.DataFrame(facts, names)), **more)


class Page(HTMLParser):
    """A report's `tags`, the `rows` of its tables, and the `text` that a reader sees."""

    def __init__(self, content):
        super().__init__()
        self.tags, self.rows, self.text, self.command, self._in = [], [], "", "", None
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._in = tag
        if tag == "tr":
            self.rows.append([])

    def handle_endtag(self, tag):
        self._in = None

    def handle_data(self, data):
        if self._in not in ("script", "style"):
            self.text += f" {data.strip()}".rstrip()
        if self._in in ("td", "th"):
            self.rows[-1].append(data)
        if self._in == "pre":
            self.command = data

    @property
    def arguments(self):
        """Those of its command, as this system's shell would pass them."""
        command = self.command.replace("\\", "\\\\") if os.name == "nt" else self.command
        return shlex.split(command)[1:]

    def table(self, *headings):
        """The rows under the first headings that start so, folded ones too, by their first cell."""
        starts = [at for at, row in enumerate(self.rows) if row[0] in ("Firm", "Fit", "Model")]
        first = next(
            self.rows[at] for at in starts if self.rows[at][1:][: len(headings)] == [*headings]
        )
        rows = [
            row
            for at, end in pairwise([*starts, None])
            if self.rows[at] == first
            for row in self.rows[at + 1 : end]
            if len(row) == len(first)
        ]
        return pd.DataFrame(rows, columns=first).set_index(first[0])

    @property
    def figures(self):
        return {attributes["data-name"] for tag, attributes in self.tags if tag == "figure"}


def same_figures(page, folder):
    """Run the report's command in `folder`, and compare all that the two reports say."""
    done = Command()(*page.arguments, folder=folder)
    assert done.returncode == 0, done.stderr
    again = Page((folder / "fmqr-report.html").read_bytes())
    # The data's name and notes tell where they came from, which may differ.
    for part in ("Typical firm.*? The data ", "Fingerprint.* Made "):
        said, repeated = (re.search(part, each.text)[0].split() for each in (page, again))
        assert said == repeated, [
            pair for pair in zip_longest(said, repeated) if len(set(pair)) > 1
        ][:9]


class Book:
    """A workbook, as another library reads it."""

    def __init__(self, content):
        book = CalamineWorkbook.from_filelike(BytesIO(content))
        self.cells = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
        with zipfile.ZipFile(BytesIO(content)) as parts:
            xml = "".join(parts.read(name).decode() for name in parts.namelist())
        self.formulas_and_links = re.findall(r"<f[ >]|<hyperlink", xml)

    def table(self, name):
        headings, *rows = self.cells[name][3:]
        table = pd.DataFrame(rows, columns=headings).set_index(headings[0])
        return table.mask(table == "").infer_objects()

    def listing(self, name):
        return {label: value for label, value in self.cells[name][2:] if label}
