import pytest

import fmqr_core as fq
from tests.samples import Book, Page, made_up

READING = ["--kind=returns", "--unit=percent", "--compounding=log"]


@pytest.fixture
def returns(tmp_path):
    made_up(4, 120).returns.to_csv(path := tmp_path / "my returns.csv")
    return path


def test_the_printed_command_writes_the_same_report(fmqr, returns, tmp_path):
    out = tmp_path / "report.html"
    told = fmqr.json("report", returns, *READING, "--exclude", "Firm 1", "--out", out)
    first = Page(out.read_bytes())
    out.unlink()

    assert [*told] == ["as_of", "out", "findings", "converged", "simulated", "notes", "warnings"]
    assert (told["out"], told["converged"], told["simulated"]) == (str(out), True, False)
    assert told["warnings"]
    assert all(words in first.text for words in ("3 firms", *told["findings"], *told["warnings"]))
    again = fmqr(*first.arguments)
    assert again.stdout.endswith(f"Wrote {out}\n")
    assert Page(out.read_bytes()).text == first.text


def test_the_date_scenario_and_holdings_reach_the_first_page(fmqr, returns, tmp_path):
    (holdings := tmp_path / "held.csv").write_text("Firm,Amount\nFirm 1,600\nFirm 3,400\n")
    flags = "--as-of=2013-01-31", "--shock=Firm 2=-30", f"--holdings={holdings}"
    told = fmqr.json("report", returns, *READING, *flags, "--out", tmp_path / "a.pptx")
    said = " ".join(told["findings"])
    for words in ("As of 31 Jan 2013", "If Firm 2 falls 30%", "in 2 firms", "of 1,000."):
        assert words in said


def test_a_project_is_a_source(fmqr, tmp_path):
    fq.save_project(made_up(3, 80), project := tmp_path / "banks.fmqr")
    fmqr.json("report", project, "--portfolio=value", "--out", out := tmp_path / "a.xlsx")
    weights = Book(out.read_bytes()).table("Portfolio")["Weight (%)"].sort_index()
    assert list(weights) == pytest.approx([100 / 6, 100 / 3, 50])


def test_an_unknown_firm_in_the_scenario_is_refused(fmqr, returns, tmp_path):
    flags = "--shock=Nobody=-30", "--out", tmp_path / "a.html"
    assert "Nobody" in fmqr.refusal("report", returns, *READING, *flags)


def test_an_xlsx_ending_gives_the_workbook(fmqr, tmp_path):
    out = tmp_path / "Book.XLSX"
    done = fmqr("report", "demo", "--from=2023-06-01", "--country=Midland", "--out", out)
    assert done.stdout.startswith("Simulated data")
    assert set(Book(out.read_bytes()).table("Loadings")["Country"]) == {"Midland"}


@pytest.mark.parametrize(
    ("out", "cause"), [("a.pdf", ".html"), ("nowhere/a.html", "no such folder")]
)
def test_a_bad_place_is_refused_before_the_data_are_read(fmqr, tmp_path, out, cause):
    assert cause in fmqr.refusal("report", "absent.csv", "--out", tmp_path / out)


def test_the_data_are_never_overwritten(fmqr, tmp_path):
    (data := tmp_path / "prices.xlsx").write_bytes(b"precious")
    assert "overwritten" in fmqr.refusal("report", data, f"--out={data}")
    assert "overwritten" in fmqr.refusal("report", "demo", f"--firms={data}", "--out", data)
    assert data.read_bytes() == b"precious"
