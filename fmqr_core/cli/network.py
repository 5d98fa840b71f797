"""`fmqr network`: the firms' ties and senders, beside Diebold and Yilmaz's table."""

from typing import Annotated, Any

import typer

from fmqr_core.cli import common
from fmqr_core.cli.command import Output, command
from fmqr_core.cli.stress import MultipleFlag, TauFlag
from fmqr_core.errors import InputError
from fmqr_core.measures.firm_spillovers import FirmSpillovers, firm_spillovers
from fmqr_core.measures.spillovers import HORIZON, LAGS, spillover_summary
from fmqr_core.questions.contagion.gauges import gauges_section
from fmqr_core.questions.contagion.network import network_section
from fmqr_core.questions.contagion.spillovers import spillover_section
from fmqr_core.questions.request import Request
from fmqr_core.risk.gauges import system_gauges
from fmqr_core.risk.network import Network, tail_network
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE


@command()
def network(
    request: Request,
    tau: TauFlag = LEVEL,
    multiple: MultipleFlag = MULTIPLE,
    lags: Annotated[int, typer.Option(min=1, help="Of the spillovers' VAR.")] = LAGS,
    horizon: Annotated[int, typer.Option(min=1, help="The spillovers' rows ahead.")] = HORIZON,
    gauges: Annotated[
        bool, typer.Option("--gauges", help="Also give the system's gauges through time.")
    ] = False,
    workers: common.WorkersFlag = 1,
    scheduler: common.SchedulerFlag = None,
) -> Output:
    """Which firms are tied, whose bad day costs the others most, and volatility spillovers."""
    panel = request.panel
    links = tail_network(panel, tau, multiple=multiple)
    sections, summary = [network_section(panel, links)], _links(links) | {"spillovers": None}
    warnings = []
    try:
        table = firm_spillovers(panel, lags, horizon)
    except InputError as failure:
        warnings.append(str(failure))
    else:
        sections.append(spillover_section(panel, table))
        summary["spillovers"] = _spillovers(table)
    if gauges:
        past = request.call(system_gauges, panel, workers, scheduler)
        sections.append(gauges_section(panel, past))
        summary["gauges"] = {
            name: dict(zip(one.index.strftime("%Y-%m-%d"), one, strict=True))
            for name, one in past.series.items()
        }
    return Output(sections, summary, warnings)


def _links(links: Network) -> dict[str, Any]:
    return {
        "tau": links.tau,
        "converged": links.converged,
        "firms": links.firms.to_dict("index"),
        "ties": [{"firms": pair, "correlation": tie} for pair, tie in links.ties.items()],
        "links": {
            sender: effects[links.linked.loc[sender]].to_dict()
            for sender, effects in links.effects.iterrows()
        },
    }


def _spillovers(result: FirmSpillovers) -> dict[str, Any]:
    return {
        "total": result.total,
        "chance": result.chance,
        "rows": result.rows,
        "lags": result.lags,
        "horizon": result.horizon,
        "note": result.table.attrs["note"],
        "left_out": result.left_out,
        "firms": spillover_summary(result.table).to_dict("index"),
        "table": result.table.to_dict("index"),
    }
