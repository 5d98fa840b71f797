"""The Brief page, and whether the command in its files gives the same figures."""

import re

import pytest

import fmqr_core as fq
from fmqr_core.ui import downloads
from tests.samples import Book, Page, made_up, same_figures
from tests.ui.visit import Visit


def test_drawing_the_buttons_makes_no_file(monkeypatch):
    monkeypatch.setattr(downloads, "make", pytest.fail)
    drawn = Visit("brief", made_up()).app.main.get("download_button")
    assert [one.proto.label for one in drawn] == ["Brief", "Slides", "Workbook"]


def test_the_command_for_a_data_set_holds_every_setting_and_added_facts(tmp_path):
    address = {"from": "2023-03-01", "to": "2023-11-30", "tau": "0.1", "intercept": "true"}
    address |= {"multiple": "0.3", "eta": "0.2", "constant": "1.5", "seed": "4"}
    address |= {"crash": "30", "capital-ratio": "5.5"}
    address |= {"sector": "Financial services", "country": ["Midland", "Eastland"]}
    visit = Visit("data", data="demo", exclude="Demo Finance 01", **address)
    facts = b"Firm,Country\nDemo Finance 02,Midland\nDemo Finance 04,Midland\n"
    (tmp_path / "more facts.csv").write_bytes(facts)
    visit.app.file_uploader[-2].upload("more facts.csv", facts)
    # The first report leaves the cache with a warm-started fit at the second one's lambda.
    visit.run().full_report()
    visit.app.query_params["multiple"] = "0.25"
    report = Page(visit.run().download("fmqr-report.html"))

    assert "--firms=more facts.csv" in report.arguments
    assert "would lack" in report.text
    assert "fell by 30%" in report.text
    same_figures(report, tmp_path)


def test_the_command_names_a_file_of_drivers_that_was_added(tmp_path):
    levels = fq.load_dataset("demo").market.cumsum().rename("Added spread") / 100 + 3
    levels.to_csv(tmp_path / "rates.csv")
    visit = Visit("data", data="demo", country="Midland", **{"from": "2023-01-01"})
    visit.app.file_uploader[-1].upload("rates.csv", (tmp_path / "rates.csv").read_bytes())
    visit.run().app.query_params["shock"] = "Added spread=-5bp"
    report = Page(visit.run().full_report())
    assert "--drivers=rates.csv" in report.arguments
    assert "Added spread" in report.text
    same_figures(report, tmp_path)


def test_the_command_for_the_published_model_drops_the_intercept_that_it_lacks(tmp_path):
    address = {"from": "2023-09-01", "model": "published", "intercept": "true", "tau": "0.1"}
    visit = Visit("data", data="demo", country="Midland", **address)
    report = Page(visit.full_report())
    assert "--model=published" in report.arguments
    same_figures(report, tmp_path)


def test_the_page_says_what_its_file_says_and_both_gain_a_ticked_part():
    visit = Visit("brief", made_up(4, 150), shock="Firm 2=-20", part="no such part")
    assert "Each firm's value at risk" not in Page(visit.download("fmqr-brief.html")).text
    visit.app.checkbox(key="part-firms").check()
    file = Page(visit.run().download("fmqr-brief.html"))
    said = [re.sub(r"[\\\N{WORD JOINER}]", "", one.value) for one in visit.app.main.markdown]
    sentences = [words.removeprefix("##### ") for words in said if words.endswith(".")]

    assert len(sentences) >= 4
    assert "If Firm 2 falls 20%" in visit.said("markdown")
    assert [words for words in sentences if words not in file.text] == []
    assert "Each firm's value at risk" in file.text
    assert "Each firm's value at risk" in visit.said("subheader")
    assert {"--brief", "--part=firms"} <= set(file.arguments)
    assert visit.app.query_params["part"] in ("firms", ["firms"])
    assert not visit.app.error


def test_the_command_for_uploads_holds_their_overrides(tmp_path):
    panel = made_up(4, 120)
    (tmp_path / "my returns.csv").write_bytes(data := panel.returns.to_csv().encode())
    visit = Visit("data", tau="0.1")
    visit.app.file_uploader(key="upload-values").upload("my returns.csv", data)
    for option, choice in (("kind", "returns"), ("unit", "percent"), ("compounding", "log")):
        visit.run().app.selectbox(key=f"upload-{option}").select(choice)
    visit.run().app.file_uploader(key="upload-values").set_value([("broken.csv", b"?", "text/csv")])
    report = Page(visit.run().full_report())

    assert "--compounding=log" in report.arguments
    same_figures(report, tmp_path)

    settings = Book(visit.download("fmqr-workbook.xlsx")).listing("Settings")
    assert "my returns.csv" in settings["Command"]
    assert "broken" not in settings["Command"]
