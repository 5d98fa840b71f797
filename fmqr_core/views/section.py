"""One answer, ready for a page, the report, a slide or the terminal. All its text is plain."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

import pandas as pd

from fmqr_core.panel.panel import Panel

if TYPE_CHECKING:
    import plotly.graph_objects as go


@dataclass(frozen=True)
class Keyed:
    """Code that must find a headline, chart or table looks for its `key`, never for its words."""

    key: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Headline(Keyed):
    """A headline figure. `detail` stands under the value, and `help` opens on hover."""

    label: str
    value: str
    detail: str = ""
    help: str = ""


@dataclass(frozen=True, eq=False)
class Chart(Keyed):
    """With `firms`, its points tell their firm. A `wide` one shares its row with no other."""

    figure: "go.Figure"
    title: str
    caption: str = ""
    firms: bool = False
    wide: bool = False


@dataclass(frozen=True, eq=False)
class Table(Keyed):
    """`rows` is headed as the user reads it. With `firms`, its index holds columns of the panel.

    `formats` gives printf formats by heading, where `number_format` would not do. `spare` are
    the headings that paper, a slide or a terminal may drop, the first to go first.
    """

    rows: pd.DataFrame
    title: str
    caption: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)
    firms: bool = False
    spare: Sequence[str] = ()

    def narrowed(self, most: int) -> "Table":
        """With at most so many columns: without empty ones, then `spare` ones, then the last."""
        rows = self.rows.dropna(axis="columns", how="all")
        spare = [heading for heading in self.spare if heading in rows]
        rows = rows.drop(columns=spare[: max(rows.shape[1] - most, 0)])
        return replace(self, rows=rows.iloc[:, :most])

    def named(self, panel: Panel) -> pd.DataFrame:
        """`rows`, with the firms' names in place of their tickers, which move to a column."""
        rows = self.rows
        if not self.firms or all(panel.label(firm) == str(firm) for firm in rows.index):
            return rows
        return rows.assign(Ticker=rows.index)[["Ticker", *rows.columns]].rename(index=panel.label)


@dataclass(frozen=True, eq=False)
class Section:
    """`lead` is the answer in a sentence or two. `notes` are small print, such as the method."""

    lead: str
    cautions: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()


Item = TypeVar("Item")


def keyed(items: Iterable[Item], *keys: str) -> list[Item]:
    """Those headlines, charts, tables or messages that have one of `keys`, in their own order."""
    return [item for item in items if getattr(item, "key", "") in keys]


def without(items: Iterable[Item], *keys: str) -> list[Item]:
    """All but the `keyed` ones."""
    return [item for item in items if getattr(item, "key", "") not in keys]


def rows_of(charts: Iterable[Chart]) -> list[list[Chart]]:
    """`charts` in pairs, with each wide one alone."""
    rows: list[list[Chart]] = []
    for chart in charts:
        if rows and len(rows[-1]) == 1 and not (chart.wide or rows[-1][0].wide):
            rows[-1].append(chart)
        else:
            rows.append([chart])
    return rows


def number_format(values: pd.Series) -> str | None:
    """The printf format of floats: two decimals, or none if they are large. Else None."""
    if not pd.api.types.is_float_dtype(values):
        return None
    return "%,.0f" if values.abs().median() >= 1000 else "%.2f"
