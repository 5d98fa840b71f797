"""Did the bad cases hold on the past days of large moves?"""

import pandas as pd

from fmqr_core.backtest.drivers import ALL, LARGE, ONE, DriverRecord
from fmqr_core.errors import Message
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.questions.contagion import wording
from fmqr_core.tails import share_of
from fmqr_core.views import formats
from fmqr_core.views.section import Headline, Section, Table

_GIVEN = {ONE: "One driver given", ALL: "All drivers given"}


def driver_backtest_section(panel: Panel, record: DriverRecord) -> Section:
    """Breaches and errors, with one driver given and with all, and by the driver that moved."""
    scores, due = record.scores.rename(_GIVEN), share_of(record.tau)
    span, target = panel.period if record.horizon == "day" else "month", formats.level(due)
    one, table = scores.loc[_GIVEN[ONE]], pd.concat([scores, record.by_driver])
    rows = {
        "Dates": table["dates"],
        "Breached (%)": 100 * table["breached"],
        "Rival breached (%)": 100 * table["rival_breached"],
        "Error over the rival's": table["loss_ratio"],
    }
    often = Message(
        f"Here the bad cases were breached up to {formats.share(scores['breached'].max())} "
        f"of the time, for a target of {target}, so they may be too mild."
    )
    return Section(
        f"In {counted(int(one['dates']), f'past {span}')} of a large move, the firms' bad cases "
        f"were breached {formats.share(one['breached'])} of the time, for a target of {target}. "
        f"The error was {one['loss_ratio']:.2f} times that of a regression for each firm alone.",
        [often] * bool(scores["breached"].max() > 1.5 * due)
        + [wording.UNSOLVED] * (not record.converged),
        [
            Headline(name, f"{formats.share(rate)} breached", f"target {target}")
            for name, rate in scores["breached"].items()
        ],
        tables=[Table(pd.DataFrame(rows).rename_axis("Shock"), "By what was given")],
        notes=[
            f"A large move is over {LARGE[record.horizon]} volatilities. Each case knew that move "
            "and earlier dates alone. The error is the check loss, and the rival is each firm's "
            "quantile regression of its returns on the same moves."
            + " The months overlap, so they hold less evidence than their count suggests."
            * (record.horizon == "month")
        ],
    )
