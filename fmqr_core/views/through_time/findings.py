"""What rolling fits say, in sentences and tables. They hold users' text."""

from collections.abc import Callable, Iterable

import pandas as pd

from fmqr_core.factors.rolling import Rolling, Window
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.tails import TAILS
from fmqr_core.views import formats
from fmqr_core.views.factors.cautions import FEWEST_IN_TAIL, wants_intercept
from fmqr_core.views.factors.tables import TAIL_NAMES


def leaders(rolling: Rolling, count: int = 5) -> pd.Index:
    """The firms that were most often first, and then those with the highest mean loading."""
    exposure = rolling.exposure.dropna(how="all").dropna(axis="columns", how="all")
    merits = pd.DataFrame({"first": (_places(exposure) == 1).sum(), "mean": exposure.mean()})
    return merits.nlargest(count, ["first", "mean"]).index


def story(rolling: Rolling) -> str:
    """Who led most often, and who of the last window's leaders came from furthest down."""
    places = _places(rolling.exposure.dropna(how="all"))
    if places.empty:
        return "No window has a factor in the lower tail at this λ, so there is no ranking."
    leader = leaders(rolling)[0]
    words = (
        f"{leader} was the most exposed firm in {(places[leader] == 1).sum()} of "
        f"{counted(len(rolling.windows), 'window')}."
    )
    before, after = places.iloc[0], places.iloc[-1]
    climbs = (before - after)[after <= 10].dropna()
    if climbs.empty or climbs.max() <= 0:
        return words
    firm = climbs.idxmax()
    return (
        f"{words} {'It' if firm == leader else firm} climbed from place {before[firm]:.0f} in "
        f"{places.index[0]:%b %Y} to {after[firm]:.0f} in {places.index[-1]:%b %Y}."
    )


def caption(window: Window) -> str:
    """What one frame of the player shows."""
    words = (
        f"{formats.day(window.first)} to {formats.day(window.last)}: "
        f"{counted(len(window.loadings), 'firm')}, "
        f"{counted(window.factors['lower'], 'factor')} in the lower tail"
    )
    return words if window.converged else f"{words} (not proven optimal)"


def spread(values: Iterable[float], written: Callable[[float], str] = str) -> str:
    """ "1 to 3", or "1" if they are all alike."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(written, (ordered[0], ordered[-1]))))


def cautions(rolling: Rolling, panel: Panel, settings: Settings) -> list[str]:
    """The reasons not to trust these windows."""
    found, target, period = [], settings.tail_share, panel.period
    if not settings.spec.exact:
        found.append(
            "The published algorithm solves a smoothed problem, so its fits are not the best "
            "possible. Use it only to replicate the paper."
        )
    elif missed := [window.last for window in rolling.windows if not window.converged]:
        found.append(f"The fit did not converge in {_ending(missed)}. Try a larger λ.")
    worst = max(rate for window in rolling.windows for rate in window.breached.values())
    if wants_intercept(worst, settings):
        found.append(
            f"A window's tail is breached on up to {formats.share(worst)} of {period}s (target "
            f"{formats.level(target)}). Choose a smaller λ, or turn on the intercept."
        )
    if rolling.unfitted:
        found.append(f"There were too few price changes to fit {_ending(rolling.unfitted)}.")
    if _is_thin(rolling, settings):
        found.append(
            f"Windows are thin: a firm has about {rolling.length * target:.3g} {period}s in "
            f"its {formats.level(target)} tail, and the paper advises {FEWEST_IN_TAIL}. Trust "
            "only large moves, or lengthen the window, or raise τ."
        )
    return found


def window_table(rolling: Rolling, settings: Settings) -> pd.DataFrame:
    """By last date: each window's leader, factors, breaches and proof."""
    rows = {}
    for window in rolling.windows:
        exposure = window.loadings["lower"].dropna()
        flags = {"thin": _is_thin(rolling, settings), "not proven": not window.converged}
        rows[window.last] = {
            "From": window.first,
            "Firms": len(window.loadings),
            "Most exposed": exposure.idxmax() if len(exposure) else None,
            **{f"{TAIL_NAMES[tail]}: factors": window.factors[tail] for tail in TAILS},
            **{f"{TAIL_NAMES[tail]}: breached (%)": 100 * window.breached[tail] for tail in TAILS},
            "λ*": window.lam_star,
            "Gap (%)": 100 * window.gap,
            "Flags": ", ".join(flag for flag, raised in flags.items() if raised),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Window to")


def exposure_table(rolling: Rolling) -> pd.DataFrame:
    """Firms x last dates: the lower-tail loading, highest on average first."""
    exposure = rolling.exposure
    table = exposure.set_axis(exposure.index.strftime("%Y-%m-%d")).T
    return table.loc[exposure.mean().sort_values(ascending=False).index].rename_axis("Firm")


def _places(exposure: pd.DataFrame) -> pd.DataFrame:
    return exposure.rank(axis="columns", ascending=False, method="min")


def _is_thin(rolling: Rolling, settings: Settings) -> bool:
    return rolling.length * settings.tail_share < FEWEST_IN_TAIL


def _ending(dates: Iterable[pd.Timestamp]) -> str:
    days = [formats.day(when) for when in dates]
    return f"the window{'s' * (len(days) > 1)} to {listed(days, 5)}"
