"""The sidebar's buttons, and whether the command in their files gives the same figures."""

import re

import pytest

from fmqr_core.ui import downloads
from tests.samples import Book, Page, made_up, same_figures
from tests.ui.visit import Visit


def buttons(visit):
    return [button.proto for button in visit.app.sidebar.get("download_button")][:3]


def test_drawing_the_buttons_fits_nothing(monkeypatch):
    monkeypatch.setattr(downloads, "make", pytest.fail)
    drawn = buttons(Visit("method", made_up()))
    assert [(one.label, one.disabled) for one in drawn] == [
        (label, False) for label in ("Report", "Slides", "Workbook")
    ]


@pytest.mark.parametrize(
    "filters",
    [{"exclude": ["Firm 1", "Firm 2"]}, {"from": "2030-01-01"}, {"to": "2012-09-07"}],
)
def test_filters_that_leave_nothing_turn_the_buttons_off_and_spare_the_page(filters):
    visit = Visit("data", made_up(2), **filters)
    assert [button.disabled for button in buttons(visit)] == [True] * 3
    assert not visit.app.error


def test_the_command_for_a_data_set_holds_every_setting_and_added_facts(tmp_path):
    address = {"from": "2023-03-01", "to": "2023-11-30", "tau": "0.1", "intercept": "true"}
    address |= {"multiple": "0.3", "eta": "0.2", "constant": "1.5", "seed": "4"}
    address |= {"sector": "Financial services", "country": ["Midland", "Eastland"]}
    visit = Visit("data", data="demo", exclude="Demo Finance 01", **address)
    facts = b"Firm,Country\nDemo Finance 02,Midland\nDemo Finance 04,Midland\n"
    (tmp_path / "more facts.csv").write_bytes(facts)
    visit.app.file_uploader[-1].upload("more facts.csv", facts)
    # The first report leaves the cache with a warm-started fit at the second one's lambda.
    visit.run().download("fmqr-report.html")
    visit.app.query_params["multiple"] = "0.25"
    report = Page(visit.run().download("fmqr-report.html"))

    assert "--firms=more facts.csv" in report.arguments
    same_figures(report, tmp_path)


def test_the_command_for_the_published_model_drops_the_intercept_that_it_lacks(tmp_path):
    address = {"from": "2023-09-01", "model": "published", "intercept": "true", "tau": "0.1"}
    visit = Visit("data", data="demo", country="Midland", **address)
    report = Page(visit.download("fmqr-report.html"))
    assert "--model=published" in report.arguments
    same_figures(report, tmp_path)


def test_present_says_what_the_report_says_and_offers_no_control():
    panel, shock = made_up(4, 150), "Firm 2=-20"
    present = Visit("present", panel, shock=shock)
    report = Page(Visit("data", panel, shock=shock).download("fmqr-report.html")).text
    said = [re.sub(r"[\\\N{WORD JOINER}]", "", one.value) for one in present.app.main.markdown]
    sentences = [re.sub(r"^#+ |^\*\*.*?\*\* ", "", words) for words in said if words.endswith(".")]

    assert len(sentences) >= 8
    assert "If Firm 2 falls 20%" in present.said("markdown")
    assert [words for words in sentences if words not in report] == []
    assert not present.app.sidebar.children
    assert not present.app.error


def test_the_command_for_uploads_holds_their_overrides(tmp_path):
    panel = made_up(4, 120)
    (tmp_path / "my returns.csv").write_bytes(data := panel.returns.to_csv().encode())
    visit = Visit("data", tau="0.1")
    visit.app.file_uploader(key="upload-values").upload("my returns.csv", data)
    for option, choice in (("kind", "returns"), ("unit", "percent"), ("compounding", "log")):
        visit.run().app.selectbox(key=f"upload-{option}").select(choice)
    report = Page(visit.run().download("fmqr-report.html"))

    assert "--compounding=log" in report.arguments
    same_figures(report, tmp_path)

    visit.app.file_uploader(key="upload-values").set_value([("broken.csv", b"?", "text/csv")])
    settings = Book(visit.run().download("fmqr-workbook.xlsx")).listing("Settings")
    assert "my returns.csv" in settings["Command"]
    assert "broken" not in settings["Command"]
