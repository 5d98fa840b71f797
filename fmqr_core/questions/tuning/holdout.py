"""The choice of lambda on held-out days."""

from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.holdout import CRITERIA, GRID, HeldOut
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.tuning.charts import testing_errors
from fmqr_core.tails import tail_of
from fmqr_core.views import formats, style
from fmqr_core.views.section import Chart, Section, Table

CRITERION_NAMES = {"penalised_error": "Penalised testing error", "test_loss": "Held-out loss"}

_MEANINGS = {
    "penalised_error": "The paper's rule: the held-out loss, plus the penalty that the fit pays.",
    "test_loss": "How far the quantiles miss on dates that the fit has not seen. Lower is better.",
}


def section(test: HeldOut, analysis: Analysis) -> Section:
    """Which lambda did best on the held-out dates, with a chart for each of CRITERION_NAMES."""
    loss, unit = (
        test.errors["test_loss"],
        f"Mean of both tails ({analysis.settings.spec.factor_unit})",
    )
    gain = 1 - loss.min() / loss.iloc[0] if loss.iloc[0] else 0.0
    rows = test.errors.rename(columns=CRITERION_NAMES).rename_axis("Multiple of λ*")
    for tau in test.curves.index.unique("tau"):
        curve, tail = test.curves.xs(tau, level="tau"), tail_of(tau)
        breached = curve["test_hit_rate"] if tail == "lower" else 1 - curve["test_hit_rate"]
        rows[f"{tail.title()} tail: factors"] = curve["factors"]
        rows[f"{tail.title()} tail: breached (%)"] = 100 * breached
    caption = "A λ picked here has seen these dates, so its loss on them flatters it."
    digits = {"Multiple of λ*": "%g"} | dict.fromkeys(CRITERION_NAMES.values(), "%.5f")
    unfinished = (
        f"An error is still falling at {formats.multiple(GRID[-1])}, the smallest λ tried, so its "
        "minimum may lie lower."
    )
    return Section(
        f"Fitted before {formats.day(test.dates[0])} and tested on the "
        f"{counted(len(test.dates), analysis.panel.period)} since, the model does best at "
        f"{formats.multiple(test.best('test_loss'))}"
        + (f": its loss there is {formats.share(gain)} lower than at λ*." if gain else "."),
        _cautions(test, analysis),
        charts=[
            Chart(testing_errors({name: (rows[name], style.ACCENT)}, unit), name, _MEANINGS[key])
            for key, name in CRITERION_NAMES.items()
        ],
        tables=[Table(rows, "On the held-out dates", caption, digits)],
        notes=[unfinished] if GRID[-1] in map(test.best, CRITERIA) else [],
    )


def _cautions(test: HeldOut, analysis: Analysis) -> list[str]:
    found = []
    missed = test.curves.index[~test.curves["converged"]].unique("multiple")
    if analysis.settings.spec.exact and len(missed):
        found.append(f"The fit did not converge at {listed(map(formats.multiple, missed))}.")
    if names := listed(map(analysis.panel.label, test.left_out)):
        found.append(f"Left out of the test, with too few returns before it begins: {names}.")
    return found
