"""Two tables that give the same firm: more of its dates, a copy, or another series."""

import warnings

import numpy as np
import pandas as pd

from fmqr_core.panel.wording import listed, quoted
from fmqr_core.sources.files import ReadLog, asked, guessed
from fmqr_core.sources.files.series.meaning import looks_of
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import key

_SAME_FIRM = 0.9  # a price and its total return correlate far more, and a firm and its sector less


class Rivals:
    """Settles each pair of tables, and notes once for each pair of headings how they differ."""

    def __init__(self, log: ReadLog) -> None:
        self._log = log
        self._cases: dict[tuple[str, ...], tuple[Table, Table, dict[str, float]]] = {}

    def left(self, used: Table, other: Table, firms: list[str]) -> list[str]:
        """Those of `firms` that `other` may still give, since `used` came first."""
        unlabelled = used.titled and other.titled and used.sheet.file != other.sheet.file
        continues = unlabelled or used.field.name == other.field.name
        dates, later = used.values.index, other.values.index
        if continues and (dates[-1] < later[0] or later[-1] < dates[0]):
            return firms
        shared = used.values.columns.intersection(firms)
        if continues or used.sheet is not other.sheet:
            one, two = used.values[shared].align(other.values[shared], join="inner")
            differing = (~np.isclose(one, two, rtol=1e-4, atol=0) & (one + two).notna()).any()
            shared = shared[differing] if continues else shared
            spare = used.sheet is other.sheet and not other.titled and used.field != other.field
            if differing.any() and not spare:
                self._compare(used, other, one.loc[:, differing], two.loc[:, differing])
        return pd.Index(firms).difference(shared, sort=False).tolist()

    def note(self, chosen: list[Table]) -> None:
        """Say which series was used, and how the other differs."""
        for used, other, links in self._cases.values():
            under = f" under {quoted(other.heading, 60)}" if other.heading else ""
            cases = (f"{firm} ({link:.3f})" for firm, link in links.items())
            place = quoted(used.sheet.name or used.sheet.file, 60)
            cause = f"Left out: a second, different series{under}. That in {place} was used. "
            cause += f"Their returns' correlation, by firm: {listed(cases, 4)}."
            several = bool(other.sheet.name) or len(other.sheet.parts) > 1
            self._log.note(guessed("second series", cause) if several else cause, about=other.sheet)
        if not all(table.aside for table in chosen):
            asides = (table.values.columns[0] for table in chosen if table.aside)
            self._log.name("Only a sheet of a sector or peer, by its name, gives", asides)

    def _compare(self, used: Table, other: Table, *frames: pd.DataFrame) -> None:
        one, two = (f.pct_change() if looks_of(f) == "prices" else f for f in frames)
        with warnings.catch_warnings(action="ignore"):
            links = one.corrwith(two).fillna(0)
        headed = not (used.titled or other.titled or other.aside)
        apart = links.median() < _SAME_FIRM and used.sheet.file == other.sheet.file
        place = self._log.sheets.index
        if headed and apart and place(other.sheet) < place(used.sheet):
            sheets = other.sheet.name, used.sheet.name
            cause = f"The sheets {listed(map(quoted, sheets))} give {links.idxmin()} different"
            raise asked("rival sheets", f"{cause} returns (correlation {links.min():.2f}).", sheets)
        pair = key(used.sheet.name), key(other.sheet.name), other.heading * other.titled
        self._cases.setdefault(pair, (used, other, {}))[2].update(links.to_dict())
