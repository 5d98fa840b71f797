"""How numbers and dates are written, wherever they are shown."""

from datetime import date
from math import isnan, prod

_SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£"}


def share(value: float) -> str:
    """A measured share from 0 to 1, as "1.9%"; finer where it is small."""
    return f"{value:.2%}" if 0 < value < 0.00995 else f"{value:.1%}"


def level(tau: float) -> str:
    """A chosen probability, as "1%" or "2.5%"."""
    return f"{100 * tau:.6g}%"


def percent(value: float) -> str:
    """A figure in ordinary percent, as "−4.2%"; a dash for NaN. See `units` for log returns."""
    return "–" if isnan(value) else f"{value:z.1f}%".replace("-", "−")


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


def money(value: float, unit: str) -> str:
    """`value` in a panel's `unit`, such as "USD million", as "$57.9bn" or "1.2bn SEK"."""
    if isnan(value):
        return "–"
    words = unit.split()
    size = abs(value) * prod(_SCALES.get(word.lower().removesuffix("s"), 1) for word in words)
    currency = " ".join(word for word in words if word.lower().removesuffix("s") not in _SCALES)
    steps = (1e12, "tn"), (1e9, "bn"), (1e6, "m")
    # Without a unit the figures may be in millions already, so they get no suffix.
    step, suffix = next((one for one in steps if unit and size >= 0.9995 * one[0]), (1, ""))
    figure = amount(size / step) + suffix
    written = _SIGNS[currency] + figure if currency in _SIGNS else f"{figure} {currency}".strip()
    return "−" * int(value < 0) + written


def printf(pattern: str, value: float) -> str:
    """`value` in a table's format, such as "%.2f", where "%,.0f" parts the thousands."""
    sign, rest = ("+", pattern[2:]) if pattern.startswith("%+") else ("", pattern[1:])
    return f"{value:{sign}z{rest.replace('d', '.0f')}}".replace("-", "−")
