"""The alerts, the limits and the alerts' back-test, as a person reads them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fmqr_core.backtest.alerts import AFTER, AlertTest
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.questions.changes.lines import Line
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Headline, Section, Table
from fmqr_core.watch.changes import Changes
from fmqr_core.watch.limits import MEASURES, Reading

_KINDS = {
    "fall": "One firm fell far",
    "sell-off": "Sell-off",
    "risk": "One firm's risk jumped",
    "wide risk": "Many firms' risk jumped",
    "rank": "Jump in rank",
    "driver": "A driver moved far",
    "rival": "Rival: as many of the largest falls in percent",
    "any": "Any firm, with no regard to alerts",
}


def verdict(found: Changes, alerts: Sequence[Line]) -> str:
    """How much needs a look, and what the portfolio did."""
    few = {0: "nothing needs", 1: "one thing needs"}.get(count := len(alerts))
    words = f"{few or f'{count} things need'} a look."
    if (held := found.held) is None:
        return f"Since {formats.day(found.dates[0])}, {words}"
    way, cover = "lost" if held.total < 0 else "gained", held.portfolio.coverage
    size = formats.percent(abs(held.total)) + f" (this {cover})" * bool(cover)
    return f"Since {formats.day(found.dates[0])}, the portfolio {way} {size}, and {words}"


def changes_section(found: Changes, alerts: Sequence[Line], in_lead: int = 0) -> Section:
    """The first `in_lead` alerts join the sentence, for a reader who sees no table."""
    rows = pd.DataFrame({"Alert": [one.message for one in alerts]}, range(1, len(alerts) + 1))
    return Section(
        " ".join([verdict(found, alerts), *rows["Alert"].head(in_lead)]),
        [*found.cautions, *(found.held.portfolio.cautions if found.held else ())],
        tables=[Table(rows.rename_axis("No."), "What needs a look")] * (len(alerts) > in_lead),
    )


def limits_section(panel: Panel, readings: Sequence[Reading], coverage: str = "") -> Section:
    """Each limit beside its figure, the most used first. Without any, the lead is empty."""
    if not readings:
        return Section("")
    headlines, cautions = [], []
    for one in sorted(readings, key=lambda one: -np.nan_to_num(one.value / one.limit.percent)):
        who = "Portfolio" if one.firm is None else panel.label(one.firm)
        label = f"{who}: {MEASURES[one.limit.measure].lower()}"
        if np.isnan(one.value):
            cautions.append(f"{who} no longer trades, so its limit cannot be checked.")
            continue
        state = "broken" if one.broken else f"{one.value / one.limit.percent:.0%} used"
        cover = f"; {coverage}" * bool(coverage and one.firm is None)
        detail = f"limit {one.limit.percent:g}%, {state}{cover}"
        meaning = f"For the next {panel.period}, at 99% confidence."
        headlines.append(Headline(label, f"{one.value:.2f}%", detail, meaning))
    limits = len({one.limit for one in readings})
    broken = len({one.limit for one in readings if one.broken})
    lead = f"Limits broken: {broken} of {limits}." if broken else "No limit is broken."
    return Section(lead, cautions, headlines)


def alert_test_section(panel: Panel, test: AlertTest) -> Section:
    """How often the alerts came, and whether further losses followed."""
    scores, each, period = test.scores, test.counts.sum(axis="columns"), panel.period
    usual, after = scores["breached"]["any"], scores["breached"]["fall"]
    a_month = scores["a_month"].drop("rival").sum()
    lead = (
        f"Since {formats.day(each.index[0])} there were {a_month:.1f} alerts a "
        f"month, and none on {formats.share((each == 0).mean())} of {period}s."
    )
    if np.isfinite(after):
        lead += (
            f" After a firm's fall was flagged, another large loss followed within {AFTER} "
            f"{period}s {after:.0%} of the time, against {usual:.0%} for any firm and "
            f"{scores['breached']['rival']:.0%} after as many of the largest falls in percent."
        )
    rows = pd.DataFrame(
        {
            "Alerts a month": scores["a_month"],
            "Another large loss followed (%)": 100 * scores["breached"],
            f"Worst of the next {counted(AFTER, period)}, on average (%)": scores["worst"],
        }
    ).dropna(how="all", subset="Another large loss followed (%)")
    monthly = each.resample("MS").sum()
    bars = {"type": "bar", "x": style.times(monthly.index), "y": monthly.to_numpy()}
    layout = style.over_time(panel, yaxis=style.axis("Alerts"), showlegend=False)
    figure = style.figure([bars | {"marker": {"color": style.LOWER}, "name": ""}], **layout)
    caption = "A large loss is one beyond the firm's value at risk as it stood before the alert."
    return Section(
        lead,
        charts=[Chart(figure, "Alerts in each month", wide=True)],
        tables=[Table(rows.rename(_KINDS).rename_axis("Alert"), "What followed", caption)],
        notes=["Alerts on factors, on a portfolio and on firms that stop trading are not counted."],
    )
