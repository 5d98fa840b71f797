"""Drop a fragment's request that comes from a page which the user has left.

The slider asks for its stops unprompted, so a request can cross a change of page. Streamlit would
answer it in the old page's name, and the browser would then clear the new one.
"""

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession

_request_rerun = AppSession.request_rerun


def drop() -> None:
    """From now on, in every session. Streamlit has no public hook for this."""
    AppSession.request_rerun = _unless_late  # type: ignore[method-assign]


def _unless_late(self: AppSession, client_state: ClientState | None) -> None:
    # A later Streamlit may keep its pages elsewhere, and must still run.
    pages = getattr(self, "_pages_manager", None)
    if client_state and pages:
        page = client_state.page_script_hash
        if not client_state.fragment_id:
            # The run notes this itself, but the late request may come before its thread starts.
            pages.set_script_intent(page, client_state.page_name)
        elif pages.intended_page_script_hash not in (None, "", page):
            return
    _request_rerun(self, client_state)
