"""The one place that reaches into Streamlit lets every request through if Streamlit has changed."""

from types import SimpleNamespace as Thing

from fmqr_core.ui.late_requests import is_late


def test_only_a_fragment_of_a_page_that_was_left_is_late():
    session = Thing(_pages_manager=Thing(intended_page_script_hash="new"))
    old, new = (Thing(page_script_hash=page, fragment_id="slider") for page in ("old", "new"))

    assert (is_late(session, old), is_late(session, new)) == (True, False)
    for changed in ((Thing(), old), (Thing(_pages_manager=Thing()), old), (session, "other")):
        assert not is_late(*changed)
