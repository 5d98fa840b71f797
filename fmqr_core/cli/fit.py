"""`fmqr fit`: one quantile level's fit."""

from collections.abc import Iterator
from typing import Annotated, Any

import pandas as pd
import typer

from fmqr_core.cli.command import Output, command
from fmqr_core.errors import InputError
from fmqr_core.factors.holdout import hold_out
from fmqr_core.factors.named import Factor
from fmqr_core.factors.path import LambdaPath
from fmqr_core.factors.settings import MODEL
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed, quoted
from fmqr_core.progress import part
from fmqr_core.questions.factors import cautions
from fmqr_core.questions.request import Request
from fmqr_core.report.wording import scope
from fmqr_core.solver.arrays import check_positive
from fmqr_core.solver.result import Fit
from fmqr_core.tails import tail_of
from fmqr_core.views import formats
from fmqr_core.views.section import Section

_OF_THE_FIT = ("rank", "singular_values", "objective", "gap", "converged", "hit_rate")


@command(*MODEL)
def fit(
    request: Request,
    lam: Annotated[
        str | None, typer.Option(help="λ itself, or holdout to choose it on held-out days.")
    ] = None,
) -> Output:
    """Fit one quantile level, and rank the firms by their loading or name the factors."""
    panel, settings, progress = request.panel, request.settings, request.progress
    if lam is not None and settings.multiple is not None:
        raise InputError("--lam and --multiple both set λ.", "Give one of them.")
    given = None if lam in (None, "holdout") else _number(str(lam))
    path = LambdaPath(panel, settings, part(progress, 0, 3))
    tail, multiple = path.tail(tail_of(settings.tau)), settings.multiple
    if lam == "holdout":
        test = hold_out(panel, path.design, settings, [settings.tau], part(progress, 1, 3))
        multiple = test.best()
    penalty = given or (multiple or path.own_multiple(part(progress, 1, 3))) * path.lam_star
    result = tail.solver()(penalty, progress=part(progress, 2, 3))
    factors = path.named(panel)[tail_of(settings.tau)][: result.rank]
    about = {
        "model": settings.model,
        "intercept": settings.has_intercept,
        "tau": settings.tau,
        "lambda": result.lam,
        "lambda_star": path.lam_star,
        "noise_lambda": tail.noise.lam,
        "factors_found": tail.found(result),
        **{name: getattr(result, name) for name in _OF_THE_FIT},
        "loadings": dict(zip(panel.returns.columns, result.loadings, strict=True)),
    }
    if settings.spec.named:
        about["named_factors"] = [_described(factor) for factor in factors]
    text = "\n".join(_lines(result, panel, about))
    wild = cautions.extrapolation(path.design.extrapolates(result, panel.returns))
    return Output([Section(text, cautions.of_fit(result, settings, panel) + wild)], about)


def _number(text: str) -> float:
    try:
        return check_positive(float(text), "--lam")
    except ValueError:
        raise InputError(f"--lam takes a positive number or holdout, not {quoted(text)}.") from None


def _described(factor: Factor) -> dict[str, Any]:
    figures = {name: getattr(factor, name) for name in ("share", "now", "percentile", "strong")}
    peak = {"peak": f"{factor.peak:%Y-%m-%d}", "peak_width": factor.width.max()}
    firms = {"firms": factor.firms, "loadings": factor.loadings.to_dict()}
    return {"name": factor.name, **figures, **peak, **firms}


def _named_lines(factors: list[dict[str, Any]], panel: Panel) -> Iterator[str]:
    for number, factor in enumerate(factors, 1):
        yield f"{number}. {factor['name']}"
        yield f"   {listed(map(panel.label, factor['firms']), 5)}"
        yield (
            f"   {factor['share']:.0%} of the common movement; tails {factor['now']:.1f} times "
            f"their usual width on the last date, and {factor['peak_width']:.1f} at the peak"
        )


def _lines(result: Fit, panel: Panel, about: dict[str, Any]) -> list[str]:
    strengths = ", ".join(f"{value:.4g}" for value in result.singular_values[:8])
    solved = "solved exactly" if result.converged else "NOT solved exactly"
    lams = result.lam, about["noise_lambda"]
    lam, noise = (f"{one:.4g} ({formats.multiple(one / about['lambda_star'])})" for one in lams)
    # A named model holds each factor to a noise of its own, so no one lambda marks where it begins.
    is_named = "named_factors" in about
    chance = "" if is_named else f"; chance gives factors below {noise}"
    lines = [
        f"{panel.name}: {scope(panel)}",
        f"Penalty    {lam}",
        f"Factors    {result.rank}" + (f" (singular values {strengths})" if result.rank else ""),
        f"Found      {about['factors_found']} beyond noise{chance}",
        f"Hit rate   {formats.share(result.hit_rate)} (target {formats.level(result.tau)})",
        f"Objective  {result.objective:.7g} (gap {formats.gap(result.gap)}, {solved})",
    ]
    if is_named:
        return [*lines, *_named_lines(about["named_factors"], panel)]
    if not result.rank:
        return [*lines, "No factor is left at this penalty. A smaller one lets factors in."]
    if not about["intercept"]:
        lines.append("With no intercept, the first factor also carries each firm's level.")
    first = pd.Series(result.loadings[:, 0], panel.returns.columns)[panel.trading]
    top = (f"  {value:6.3f}  {panel.label(firm)}" for firm, value in first.nlargest(10).items())
    return [*lines, "Highest loadings on the first factor, of the firms that still trade:", *top]
