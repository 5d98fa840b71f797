"""What rolling fits say, taken together."""

from collections.abc import Callable, Iterable
from statistics import median

import pandas as pd

from fmqr_core.errors import Message
from fmqr_core.factors.rolling import Rolling
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.factors.cautions import shrinkage, too_rare, wants_intercept
from fmqr_core.questions.factors.tables import TAIL_NAMES, still_trading
from fmqr_core.questions.through_time import charts
from fmqr_core.questions.through_time.windows import ranked
from fmqr_core.tails import TAILS
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Headline, Section, Table

# The usual window has a firm's tail five times. That is said in a note, and fewer in a warning.
_FEWEST_UNWARNED = 5


def section(rolling: Rolling, panel: Panel, settings: Settings) -> Section:
    """Who led and who rose, and how the number of factors and the breaches moved."""
    windows, target = rolling.windows, settings.tail_share
    counts = charts.factor_counts(rolling, panel, target)
    caption = "Each point is the window that ends on that date."
    figures = [Chart(counts, "Factors and breaches over time", caption)]
    digits = {"λ*": "%.3g", "Gap (%)": "%.4f"}
    tables = [Table(_window_table(rolling, panel), "Windows", formats=digits)]
    if len(merits := _merits(rolling)):
        lines = charts.leader_lines(rolling, panel, merits.index[:5])
        figures.append(Chart(lines, "The firms that led most often"))
        rows = rolling.loadings.rename(index=lambda day: f"{day:%Y-%m-%d}").T
        rows = rows.loc[rows.mean(axis="columns").sort_values(ascending=False).index]
        caption, digits = (
            "In the lower tail, by each window's last date.",
            dict.fromkeys(rows, "%.3f"),
        )
        tables.insert(
            0, Table(rows.rename_axis("Firm"), "Loadings by window", caption, digits, True)
        )
    headlines = [
        Headline(
            "Firms in a window",
            _spread(len(window.loadings) for window in windows),
            f"over {counted(rolling.length, panel.period)}",
        ),
        Headline(
            "Lower-tail factors found",
            _spread(window.found["lower"] for window in windows),
            f"at each window's own {formats.multiple(settings.lam_multiple)}",
        ),
        Headline(
            "Lower tail breached",
            _spread((window.breached["lower"] for window in windows), formats.share),
            f"of {panel.period}s (target {formats.level(target)})",
        ),
        Headline(
            "Solved exactly",
            f"{sum(window.converged for window in windows)} of {len(windows)}",
            "windows",
        ),
    ]
    breached = median(max(window.breached.values()) for window in windows)
    cautions, notes = _cautions(rolling, settings), []
    if shrunk := shrinkage(breached, settings, panel.period):
        notes.append(f"In the typical window, t{shrunk[1:]}")
    elif wants_intercept(breached, settings):
        cautions.append(
            Message(
                f"The typical window's tail is breached on {formats.share(breached)} of "
                f"{panel.period}s (target {formats.level(target)}).",
                "Choose a smaller λ, or turn on the intercept.",
            )
        )
    if rare := too_rare(rolling.length, target, panel.period):
        (notes if rolling.length * target >= _FEWEST_UNWARNED else cautions).append(
            f"Windows are short, so trust only large moves. In one, {rare}"
        )
    if not settings.has_intercept:
        notes.append("With no intercept, the first factor also carries each firm's level.")
    return Section(_story(rolling, panel), cautions, headlines, figures, tables, notes)


def _places(rolling: Rolling) -> pd.DataFrame:
    """Last dates x firms: the rank by loading, in the windows that have a factor."""
    loadings = pd.DataFrame({window.last: ranked(window) for window in rolling.windows})
    return loadings.rank(ascending=False, method="min").T.dropna(how="all")


def _merits(rolling: Rolling) -> pd.Series:
    """By firm, in how many windows it was first: most first, and then by mean loading."""
    firsts = (_places(rolling) == 1).sum()
    order = rolling.loadings.mean().reindex(firsts.index).sort_values(ascending=False).index
    return firsts[order].sort_values(ascending=False, kind="stable")


def _story(rolling: Rolling, panel: Panel) -> str:
    """Who led most often, and who of the last window's leaders came from furthest down."""
    places, merits = _places(rolling), _merits(rolling)
    if places.empty:
        return "At this λ, no factor is left in the lower tail of any window."
    leader = still_trading(merits[merits > 0], panel).index[0]
    words = (
        f"{panel.label(leader)} had the highest loading in {merits[leader]} of "
        f"{counted(len(rolling.windows), 'window')}."
    )
    before, after = places.iloc[0], places.iloc[-1]
    climbs = (before - after)[(after <= 10) & after.index.isin(panel.trading)].dropna()
    if climbs.empty or climbs.max() <= 0:
        return words
    firm = climbs.idxmax()
    return (
        f"{words} {'It' if firm == leader else panel.label(firm)} climbed from place "
        f"{before[firm]:.0f} in {places.index[0]:%b %Y} to {after[firm]:.0f} in "
        f"{places.index[-1]:%b %Y}."
    )


def _cautions(rolling: Rolling, settings: Settings) -> list[str]:
    found = []
    if not settings.spec.exact:
        found.append(
            Message(
                "The published algorithm solves a smoothed problem, so its fits are not the best "
                "possible.",
                "Use it only to replicate the paper.",
            )
        )
    elif missed := [window.last for window in rolling.windows if not window.converged]:
        found.append(Message(f"The fit did not converge in {_ending(missed)}.", "Try a larger λ."))
    for reason in dict.fromkeys(rolling.unfitted.values()):
        days = [day for day, why in rolling.unfitted.items() if why == reason]
        found.append(f"There is no fit for {_ending(days)}. {reason}")
    return found


def _window_table(rolling: Rolling, panel: Panel) -> pd.DataFrame:
    rows = {
        window.last: {
            "From": window.first,
            "Firms": len(window.loadings),
            "Highest loading": panel.label(top.idxmax()) if len(top := ranked(window)) else None,
            **{f"{TAIL_NAMES[tail]}: factors found": window.found[tail] for tail in TAILS},
            **{f"{TAIL_NAMES[tail]}: breached (%)": 100 * window.breached[tail] for tail in TAILS},
            "λ*": window.lam_star,
            "Gap (%)": 100 * window.gap,
            "Solved exactly": "Yes" if window.converged else "No",
        }
        for window in rolling.windows
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Window to")


def _spread(values: Iterable[float], written: Callable[[float], str] = str) -> str:
    """ "1 to 3", or "1" if they are all alike."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(written, (ordered[0], ordered[-1]))))


def _ending(dates: Iterable[pd.Timestamp]) -> str:
    days = [formats.day(when) for when in dates]
    return f"the window{'s' * (len(days) > 1)} to {listed(days, 5)}"
