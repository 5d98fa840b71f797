"""The Data page's answers to what the reader doubts."""

from fmqr_core.resources import ROOT
from fmqr_core.sources.files.upload import Upload
from tests.ui.visit import Visit

FAULTS = ROOT / "tests" / "sources" / "files" / "faults"


def uploading(name):
    visit = Visit("data", view="your-files")
    own = visit.app.session_state["uploaded"]
    own.files["values"], own.due = [Upload(name, (FAULTS / name).read_bytes())], True
    return visit.run()


def returns(visit):
    return visit.app.session_state["panels"]["own"].returns


def test_a_stretch_is_left_out_and_put_back_even_after_a_reload():
    visit = uploading("01_pounds_for_three_days.csv")
    before = returns(visit)
    assert "−99% on 2021-08-02, undone on 2021-08-05" in visit.said("markdown")

    visit.app.button("flagged-0").click()
    assert returns(visit.run())["BIRCH"].isna().sum() == 4
    assert "Left out as asked: BIRCH" in visit.said("markdown")

    del visit.app.session_state["edits"], visit.app.session_state["uploaded"]
    assert visit.run().app.button("flagged-0").label == "Put back"
    assert "comma-separated" in visit.said("markdown")
    visit.app.button("flagged-0").click()
    assert returns(visit.run()) is before


def test_a_column_that_was_is_no_firm_can_be_given_any_role():
    visit = uploading("18_yield_among_firms.csv")
    assert "US 10Y yield" not in returns(visit)
    assert visit.app.selectbox("upload-role-US 10Y yield").value == "percent"
    visit.app.selectbox("upload-role-US 10Y yield").select("bp")
    assert (
        visit.run().app.session_state["uploaded"].panel.driver_levels["US 10Y yield"].quote == "bp"
    )
    visit.app.selectbox("upload-role-US 10Y yield").select("firm")
    assert "US 10Y yield" in returns(visit.run())
    visit.app.selectbox("upload-role-US 10Y yield").select("out")
    assert "US 10Y yield" not in returns(visit.run())
