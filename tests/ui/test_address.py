"""The settings in the address, without a browser."""

from unittest.mock import patch

import pytest
from streamlit.runtime.state import get_session_state

from fmqr_core.ui import keeping
from tests.samples import made_up
from tests.ui.visit import Visit


@pytest.mark.parametrize(("tau", "firm"), [(0.1, "Firm 1"), (0.05, "Firm 2")])
def test_back_holds_though_an_overtaken_run_puts_the_old_address_in_the_session(tau, firm):
    visit = Visit("firm", made_up(rows=400), tau="0.05", firm="Firm 1")

    def overtaken_run_starts():
        with get_session_state().query_params() as shared:
            shared.populate_from_query_string("data=own&tau=0.05&firm=Firm+1")

    visit.app.query_params.update(tau=str(tau), firm=firm)
    with patch.object(keeping, "restore", side_effect=overtaken_run_starts) as before_reading:
        visit.run()
    assert before_reading.called
    assert visit.app.session_state["settings"].tau == tau
    assert visit.app.selectbox(key="firm_choice").value == firm
