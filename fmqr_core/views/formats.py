"""How numbers and dates are written, wherever they are shown."""

from datetime import date
from math import isnan


def share(value: float) -> str:
    """A measured share from 0 to 1, as "1.9%"; finer where it is small."""
    return f"{value:.2%}" if 0 < value < 0.00995 else f"{value:.1%}"


def level(tau: float) -> str:
    """A chosen probability, as "1%" or "2.5%"."""
    return f"{100 * tau:.6g}%"


def percent(value: float) -> str:
    """A return that is in percent already, as "−4.2%"."""
    return f"{value:.1f}%".replace("-", "−")


def loading(value: float) -> str:
    """A loading, as "0.104"; a dash where there is no factor."""
    return "–" if isnan(value) else f"{value:.3f}".replace("-", "−")


def amount(value: float) -> str:
    """A sum of money or a ratio, as "12,300" or "4.25"."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def gap(value: float) -> str:
    """A duality gap as a percentage, to two digits."""
    return "0%" if value == 0 else "under 0.0001%" if value < 1e-6 else f"{100 * value:.2g}%"


def multiple(value: float) -> str:
    """A multiple of lambda*, as "0.3 λ*"."""
    return "λ*" if value == 1 else f"{value:.3g} λ*"


def day(when: date) -> str:
    """A date, as "6 Aug 2010"."""
    return f"{when.day} {when:%b %Y}"
