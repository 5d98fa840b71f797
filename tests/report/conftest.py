from dataclasses import replace

import pytest

from fmqr_core.factors.settings import Settings
from fmqr_core.panel.holdings import Holdings
from fmqr_core.questions.request import Request
from fmqr_core.report.command import Command
from fmqr_core.report.contents import gather
from tests.linked import one_factor, with_accounts
from tests.samples import AWKWARD, made_up


@pytest.fixture(scope="session")
def whole():
    """The contents of a panel that is long and rich enough for every part."""
    panel = with_accounts(one_factor(rows=640, firms=6))
    panel = replace(panel, returns=2 * panel.returns, credit="By a test.", notes=("A note.",))
    request = Request(
        panel,
        Settings(tau=0.1, shocks=("Firm 6=-8",)),
        Holdings({"Firm 1": 300.0, "Firm 5": 900.0, "Firm 2": -200.0}),
        {"Banks fall": ("Banks=-5",)},
    )
    return gather(request, command=Command(["my prices.csv"], "Mind this.", windows=False))


@pytest.fixture(scope="session")
def awkward():
    """Those of a short panel whose every name is a tag, a formula or a link."""
    panel = made_up(rows=150, names=AWKWARD, name="=2+2", credit=AWKWARD[1], notes=("=3+3",))
    shocks = (f"{AWKWARD[2]}=-5",)
    return gather(Request(panel, Settings(tau=0.1, shocks=shocks), None, {AWKWARD[0]: shocks}))
