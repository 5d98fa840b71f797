import pytest

from tests.samples import made_up
from tests.ui.visit import Visit

MAP = "Market value and leverage"


@pytest.mark.parametrize(
    ("shape", "address", "kind", "words", "charts"),
    [
        ((2, 60), {"view": MAP}, "warning", "Windows are short", 1),
        ((1, 26), {"tau": "0.5", "multiple": "300"}, "markdown", "No factor beyond chance", 1),
        ((3, 30), {"tau": "0.0001", "window": "9 eons"}, "warning", "9 eons", 1),
        ((3, 26), {"model": "published"}, "warning", "only to replicate", 1),
        ((3, 22), {}, "error", "at least 26 days", 0),
    ],
)
def test_the_edges_give_a_plain_message(shape, address, kind, words, charts):
    visit = Visit("through-time", made_up(*shape), **address)
    live = [chart for board in visit.boards for chart in board["charts"]]
    assert words in visit.said(kind)
    assert len(visit.app.get("plotly_chart")) + len(live) == charts


@pytest.mark.parametrize("source", ["demo", "us20", "paper"])
def test_a_ready_data_set_opens_on_every_factor_page_without_a_warning(real_data, source):
    if source != "demo":
        real_data(source)
    for page in ("factors", "through-time"):
        visit = Visit(page, data=source, model="common")
        assert visit.boards[0]["charts"]
        assert not visit.said("warning") + visit.said("error"), page
