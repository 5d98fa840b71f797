from fmqr_core import load_dataset
from fmqr_core.resources import ROOT

SAMPLES = ROOT / "tests" / "sources" / "files" / "samples"


def test_it_says_how_a_file_was_read(fmqr):
    done = fmqr("inspect", SAMPLES / "excel_german.csv")
    assert done.returncode == 0, done.stderr
    for words in ("3 firms over 7 days", "semicolon", "day first", "BIRCH", "Short history"):
        assert words in done.stdout


def test_flags_override_and_add_facts(fmqr, tmp_path):
    (facts := tmp_path / "facts.csv").write_text("Firm,Foo\nalder,5\nbirch,6\n")
    flags = ["--compounding", "log", "--market", "cedar", "--facts-as", "Foo=leverage"]
    result = fmqr.json("inspect", SAMPLES / "percent_returns.csv", "--firms", facts, *flags)
    assert result["firms"]["BIRCH"] == {"leverage": 6, "returns": 7}
    assert (result["market"], result["period"], result["last"]) == ("CEDAR", "day", "2024-01-17")
    assert result["files"][0]["read"]["values"] == "log returns in percent"


def test_a_file_of_facts_alone_is_described_but_not_fitted(fmqr, tmp_path):
    (facts := tmp_path / "facts.csv").write_text("Ticker,Market cap (USD m)\nA,5\nB,6\n")
    result = fmqr.json("inspect", facts)
    assert result["firms"] == {"A": {"market_value": 5}, "B": {"market_value": 6}}
    assert (result["money_unit"], result["period"]) == ("USD million", None)
    assert "no prices or returns" in fmqr.refusal("fit", facts)


def test_a_question_names_its_flag(fmqr, tmp_path):
    (path := tmp_path / "dates.csv").write_text("Date,A\n01/02/2024,10\n02/01/2024,11\n")
    assert "--date-order" in fmqr.refusal("inspect", path)
    assert "demo" in fmqr.refusal("inspect", "papre")
    assert "data set" in fmqr.refusal("inspect", "demo", "--unit", "percent")


def test_facts_can_be_added_to_a_data_set(fmqr, tmp_path):
    firm = load_dataset("demo").returns.columns[0]
    (facts := tmp_path / "facts.csv").write_text(f"Firm,Country\n{firm},Atlantis\n")
    result = fmqr.json("inspect", "demo", "--firms", facts)
    assert result["firms"][firm]["country"] == "Atlantis" and result["simulated"]


def test_fit_reads_files(fmqr, tmp_path):
    load_dataset("demo").returns.iloc[:400, :6].to_csv(path := tmp_path / "log returns.csv")
    result = fmqr.json("fit", path, "--tau", 0.05)
    assert result["converged"] and len(result["loadings"]) == 6
    assert any("guessed to be in percent" in note for note in result["notes"])


def test_a_flagged_stretch_is_listed_and_can_be_left_out(fmqr):
    path = SAMPLES.parent / "faults" / "17_price_doubled_for_one_day.csv"
    (found,) = fmqr.json("inspect", path)["findings"]
    assert [found[key] for key in ("firm", "date", "last", "error")] == [
        "Alder Bank", "2020-11-25", "2020-11-26", True
    ]  # fmt: skip
    result = fmqr.json("inspect", path, "--leave-out-flagged")
    assert result["firms"]["Alder Bank"]["returns"] == 497 and not result["findings"]


def test_a_column_can_be_kept_and_text_is_ordinary_percent(fmqr):
    faults = SAMPLES.parent / "faults"
    result = fmqr.json("inspect", faults / "18_yield_among_firms.csv", "--keep", "us 10y yield")
    assert "US 10Y yield" in result["firms"]
    assert "-94.00" in fmqr("inspect", faults / "16_crash_on_last_day.csv").stdout
