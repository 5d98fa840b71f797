"""`fmqr network`: who sends tail risk and who receives it, beside Diebold and Yilmaz's table."""

from typing import Annotated, Any

import typer

from fmqr_core.cli import common
from fmqr_core.cli.sources import source_flags
from fmqr_core.cli.stress import MultipleFlag, SchedulerFlag, TauFlag, WorkersFlag
from fmqr_core.errors import InputError
from fmqr_core.factors.settings import Settings
from fmqr_core.measures.firm_spillovers import FirmSpillovers, firm_spillovers
from fmqr_core.measures.spillovers import HORIZON, LAGS, spillover_summary
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.contagion.gauges import gauges_section
from fmqr_core.questions.contagion.network import network_section
from fmqr_core.questions.contagion.spillovers import spillover_section
from fmqr_core.risk.gauges import system_gauges
from fmqr_core.risk.network import Network, tail_network
from fmqr_core.risk.stress_model import LEVEL, MULTIPLE


@common.shared(filters=common.filter_flags, panel=source_flags)
def network(
    panel: Panel,
    tau: TauFlag = LEVEL,
    multiple: MultipleFlag = MULTIPLE,
    lags: Annotated[int, typer.Option(min=1, help="Of the spillovers' VAR.")] = LAGS,
    horizon: Annotated[int, typer.Option(min=1, help="The spillovers' rows ahead.")] = HORIZON,
    gauges: Annotated[
        bool, typer.Option("--gauges", help="Also give the system's gauges through time.")
    ] = False,
    *,
    filters: dict[str, Any],
    workers: WorkersFlag = 1,
    scheduler: SchedulerFlag = None,
    as_json: common.JsonFlag = False,
) -> None:
    """Shock each firm in turn, and rank the senders of tail risk, beside volatility spillovers."""
    panel = common.chosen_part(panel, Settings(**filters))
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
        with common.progress_bar() as progress:
            past = system_gauges(panel, workers, scheduler, progress)
        sections.append(gauges_section(panel, past))
        summary["gauges"] = {
            name: dict(zip(one.index.strftime("%Y-%m-%d"), one, strict=True))
            for name, one in past.series.items()
        }
    if as_json:
        warnings += [words for section in sections for words in section.cautions]
        facts = {"simulated": panel.simulated, "notes": panel.notes, "warnings": warnings}
        common.print_json({"as_of": f"{panel.returns.index[-1]:%Y-%m-%d}"} | summary | facts)
        return
    common.tell([*(f"Note: {note}" for note in panel.notes), *(f"Warning: {w}" for w in warnings)])
    for section in sections:
        common.print_section(section, panel)
        typer.echo()


def _links(links: Network) -> dict[str, Any]:
    return {
        "tau": links.tau,
        "converged": links.converged,
        "firms": links.firms.to_dict("index"),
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
