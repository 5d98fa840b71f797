"""What changed, and the limits, on the first page."""

from dataclasses import replace

import fmqr_core as fq
from tests.samples import made_up
from tests.ui.visit import Visit

PANEL = made_up()


def button(visit, label):
    return next(one for one in visit.app.button if one.label == label)


def test_a_fall_is_named_and_own_old_data_are_called_stale():
    returns = PANEL.returns.copy()
    returns.iloc[-1, 2] = -69.31
    visit = Visit("overview", replace(PANEL, returns=returns))
    assert "Firm 3 fell 50.0%" in visit.said("markdown")
    assert "stale" in visit.said("warning")
    earlier = Visit("overview", PANEL, **{"as-of": "2013-08-01"})
    assert "Since 31 Jul 2013, nothing needs a look" in earlier.said("markdown")
    assert not earlier.said("warning")


def test_a_limit_is_set_shown_saved_in_the_project_and_removed():
    visit = Visit("overview", PANEL)
    visit.app.selectbox(key="limit-name").set_value("Firm 2")
    visit.app.number_input(key="limit-percent").set_value(0.5)
    button(visit, "Set the limit").click()
    assert "Limit broken: the value at risk of Firm 2" in visit.run().said("markdown")
    assert fq.open_project(visit.download("project.fmqr")).settings["limit"] == ["Firm 2:var=0.5"]
    button(visit, "Remove").click()
    assert "Limit broken" not in visit.run().said("markdown")


def test_a_limit_that_cannot_be_checked_does_not_hide_the_alerts():
    visit = Visit("overview", PANEL, limit="Nobody:var=3")
    assert "The limits cannot be checked" in visit.said("warning")
    assert "a look" in visit.said("markdown")
