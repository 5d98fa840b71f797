"""What the report and the workbook both say. It holds users' text, so escape it for display."""

from importlib.metadata import PackageNotFoundError, version

import pandas as pd

from fmqr_core.factors.analysis import Analysis
from fmqr_core.panel.wording import listed
from fmqr_core.report.contents import Contents
from fmqr_core.tails import TAILS
from fmqr_core.views import formats
from fmqr_core.views.factors import cautions, findings, tables

TITLE = "Systemic tail risk"
SIMULATED = "Simulated data. No firm or figure here is real."

_LEADERS = 10
_FEWEST_TO_CORRELATE = 10


def key_findings(contents: Contents) -> list[str]:
    """The findings, most important first."""
    analysis = contents.analysis
    sentences = [
        findings.overview(analysis, findings.standing(analysis)),
        _value_at_risk(contents.forecast),
        findings.factor_count(analysis),
        findings.factor_peak(analysis) if analysis.rank else "",
    ]
    if analysis.lower.rank:
        sentences += [_leading_groups(analysis), _size_and_leverage(analysis)]
        sentences.append(_steadiness(contents))
    return list(filter(None, [*sentences, findings.fit_quality(analysis)]))


def all_cautions(contents: Contents) -> list[str]:
    """Every reason not to trust a fit that is shown."""
    analysis = contents.analysis
    found = [*cautions.of_analysis(analysis), *cautions.of_forecast(contents.forecast, analysis)]
    others = [step for step in contents.steps if step is not analysis]
    return list(filter(None, [*found, cautions.of_path(others)]))


def fit_quality(contents: Contents) -> pd.DataFrame:
    """By model and tail: the fit's size, its breaches beside their target, and its proof."""
    models = {each.settings.spec.title: each for each in (contents.analysis, contents.forecast)}
    rows = {
        f"{title}: {tail} tail": {
            "λ": each.fit(tail).lam,
            "Factors": each.fit(tail).rank,
            "Breached (%)": 100 * each.breach_rate(tail),
            "Target (%)": 100 * each.settings.tail_share,
            "Objective": each.fit(tail).objective,
            "Gap (%)": 100 * each.fit(tail).gap,
            "Proven optimal": "Yes" if each.fit(tail).converged else "No",
        }
        for title, each in models.items()
        for tail in TAILS
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Fit")


def settings(contents: Contents) -> dict[str, str | float]:
    """Every choice behind the figures, by name."""
    analysis = contents.analysis
    panel, chosen = analysis.panel, analysis.settings
    return {
        "Data": panel.name,
        "Dates": " to ".join(map(formats.day, panel.returns.index[[0, -1]])),
        "Sectors": ", ".join(chosen.sectors) or "All",
        "Countries": ", ".join(chosen.countries) or "All",
        "Firms left out": ", ".join(chosen.exclude) or "None",
        "Fingerprint of the returns": panel.digest[:12],
        "Model": chosen.spec.title,
        "Intercept": "Yes" if chosen.has_intercept else "No",
        "Tail probability τ": chosen.tail_share,
        "Penalty λ": analysis.lower.lam,
        "λ as a multiple of λ*": chosen.lam_multiple,
        "λ*": analysis.lam_star,
        "η of λ*": chosen.eta,
        "Constant of λ*": chosen.constant,
        "Seed of λ*": chosen.seed,
        "Made": f"{formats.day(contents.made)}, by FMQR {_version()}".strip(),
    }


def _value_at_risk(forecast: Analysis) -> str:
    losses = tables.value_at_risk(forecast).iloc[:, 0]
    tail, period = formats.level(forecast.settings.tail_share), forecast.panel.period
    return (
        f"For the next {period}, the forecast model puts the median firm's {tail} value at risk at "
        f"{formats.percent(losses.median())}. The largest is {formats.percent(losses.iloc[0])}, "
        f"for {losses.index[0]}."
    )


def _leading_groups(analysis: Analysis) -> str:
    """The sector and country with the highest median loading, among those of three firms up."""
    loadings, leaders = analysis.loadings()["lower"], []
    for label in ("sector", "country"):
        groups = loadings.groupby(analysis.panel.firms[label]).agg(["median", "size"])
        if len(groups := groups[groups["size"] >= 3]) > 1:
            leaders.append(f"the most exposed {label} is {groups['median'].idxmax()}")
    among = "Of those with three firms or more"
    return f"{among}, {' and '.join(leaders)}, by median loading." if leaders else ""


def _size_and_leverage(analysis: Analysis) -> str:
    """Rank correlations of the lower-tail loading with the two axes of the map."""
    loadings, links = analysis.loadings()["lower"], []
    for fact in ("market_value", "leverage"):
        pairs = analysis.panel.firms[[fact]].assign(loading=loadings).dropna()
        if len(pairs) >= _FEWEST_TO_CORRELATE and (pairs.nunique() > 1).all():
            link = f"{pairs.rank().corr().iloc[0, 1]:+.2f}".replace("-", "−")
            links.append(f"{link} with {fact.replace('_', ' ')}")
    scale = "on a scale from −1 to +1"
    return f"Exposure has a rank correlation of {' and '.join(links)}, {scale}." if links else ""


def _steadiness(contents: Contents) -> str:
    """How many of the leading firms lead at every lambda that leaves a factor."""
    steps = [step for step in contents.steps if step.lower.rank]
    count = min(_LEADERS, contents.analysis.returns.shape[1] // 4)
    if len(steps) < 2 or count < 3:
        return ""
    leaders = [set(step.loadings()["lower"].nlargest(count).index) for step in steps]
    ranking = contents.analysis.loadings()["lower"].nlargest(count).index
    steady = [firm for firm in ranking if all(firm in others for others in leaders)]
    high, low = (formats.multiple(steps[end].settings.lam_multiple) for end in (0, -1))
    return (
        f"Of the {count} most exposed firms, {len(steady) or 'none'} "
        f"stay{'s' if len(steady) < 2 else ''} in the top {count} at every penalty tried, from "
        f"{low} to {high}{f': {listed(steady)}' if 0 < len(steady) <= 3 else ''}."
    )


def _version() -> str:
    try:
        return version("fmqr")
    except PackageNotFoundError:  # run from a checkout
        return ""
