"""The standard measures, as a person reads them."""

import pandas as pd

from fmqr_core.questions.ranking.measures import shortfall_headline
from tests.samples import made_up


def test_the_capital_shortfall_says_when_firms_are_not_counted():
    panel = made_up()
    measures = pd.DataFrame({"srisk": 5.0}, panel.trading)
    assert shortfall_headline(panel, measures).detail == "in a 40% crash"
    measures.iloc[2:] = None
    assert f"2 of {len(measures)} firms" in shortfall_headline(panel, measures).detail
