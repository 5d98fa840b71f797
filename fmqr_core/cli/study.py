"""`fmqr study`: the paper's simulations, at its own sizes."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from fmqr_core.cli import common
from fmqr_core.cli.sources import source_flags
from fmqr_core.errors import InputError
from fmqr_core.resources import cache_dir, write_whole
from fmqr_core.study import tables
from fmqr_core.study.covariates import DesignName, covariates_of
from fmqr_core.study.coverage import coverage
from fmqr_core.study.empirical import empirical
from fmqr_core.study.plan import Plan
from fmqr_core.study.runner import Runner
from fmqr_core.views.export import to_csv

Name = Literal["errors", "factors", "tuning", "loadings", "coverage", "empirical"]

# Each simulation, with its usual number of repetitions: the paper's, where it has the study.
_SIMULATIONS = {
    "errors": (tables.errors, 500),
    "factors": (tables.factors, 150),
    "tuning": (tables.tuning, 150),
    "loadings": (tables.loadings, 150),
    "coverage": (coverage, 50),
}


def study(
    name: Annotated[Name, typer.Argument(help="The study.")],
    design: Annotated[DesignName, typer.Option(help="The simulated covariates.")] = "uniform",
    source: Annotated[
        list[str] | None,
        typer.Option(help="The data set or files for var and empirical. Without it, paper."),
    ] = None,
    solver: Annotated[
        Literal["exact", "published"], typer.Option(help="published is Algorithm A.1.")
    ] = "exact",
    kappa: Annotated[float | None, typer.Option(help="Its smoothing.")] = None,
    steps: Annotated[int | None, typer.Option(help="Its most steps.")] = None,
    tau: Annotated[list[float] | None, typer.Option(help="A level; may repeat.")] = None,
    multiple: Annotated[
        list[float] | None, typer.Option(help="A multiple of λ* to fit; may repeat.")
    ] = None,
    rows: Annotated[int | None, typer.Option(min=2, help="Of a sample.")] = None,
    firms: Annotated[int | None, typer.Option(min=2, help="Of a sample.")] = None,
    covariates: Annotated[int | None, typer.Option(min=2, help="Of a sample.")] = None,
    repetitions: Annotated[int | None, typer.Option(min=1, help="Of each case.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of all random draws.")] = 0,
    workers: Annotated[int | None, typer.Option(min=1, help="Without it, one a core.")] = None,
    scheduler: common.SchedulerFlag = None,
    out: Annotated[Path | None, typer.Option(help="Also write the table to this CSV file.")] = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Run one of the paper's studies. Whatever is not given is as in the paper.

    Finished repetitions are kept, so the same command resumes an interrupted study.
    """
    uses_panel = name == "empirical" or design == "var"
    if source and not uses_panel:
        raise InputError(
            "--source serves only --design var and the empirical study.", "Leave it out."
        )
    if covariates and uses_panel:
        raise InputError("The panel decides the covariates here.", "Leave out --covariates.")
    if name == "empirical" and any([rows, firms, repetitions, scheduler, design != "uniform"]):
        raise InputError(
            "The empirical study simulates nothing.",
            "Leave out --design, --rows, --firms, --repetitions and --scheduler.",
        )
    if multiple and name in ("errors", "coverage"):
        raise InputError(f"The {name} study fits at λ* alone.", "Leave out --multiple.")

    panel = source_flags(source=source or ["paper"]).load() if uses_panel else None
    if design == "var" and panel is not None:
        common.tell([f"Fitting a sparse VAR(1) to the covariates of: {panel.name}"])
    usual_rows, usual_firms = (500, 300) if panel is None else panel.returns.shape
    plan = Plan(
        covariates_of(design, covariates, panel),
        rows or usual_rows,
        firms or max(usual_firms, 2),
        seed,
        tuple(dict.fromkeys(tau or ())),
        tuple(multiple or ()),
        solver == "published",
        kappa,
        steps,
    )
    about: dict[str, object] = {"study": name, "solver": solver, "seed": seed}
    with common.progress_bar() as progress:
        if panel is not None and name == "empirical":
            about |= {"data": panel.name, "simulated": panel.simulated}
            table = empirical(panel.returns, plan, progress)
        else:
            simulate, usual = _SIMULATIONS[name]
            runner = Runner(
                repetitions or usual, workers, scheduler, cache_dir() / "study", progress
            )
            sizes = {"rows": plan.rows, "firms": plan.firms, "covariates": plan.covariates.count}
            about |= {
                "design": design,
                **sizes,
                "repetitions": runner.repetitions,
                "simulated": True,
            }
            table = simulate(plan, runner)

    if out:
        write_whole(out, to_csv(table.set_index(table.columns[0])))
    if as_json:
        common.print_json(about | {"table": table.to_dict("records")})
    else:
        typer.echo(", ".join(f"{key}: {value}" for key, value in about.items()))
        typer.echo(table.to_string(index=False, float_format="{:.5g}".format, na_rep="-"))
    if not table["converged"].eq(1).all():
        common.tell(["Warning: not every fit is solved exactly. See the column converged."])
