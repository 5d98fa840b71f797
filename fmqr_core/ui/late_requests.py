"""Drop a fragment's request that comes from a page which the user has left.

The slider asks for its stops unprompted, so a request can cross a change of page. Streamlit would
answer it in the old page's name, and the browser would then clear the new one.

Streamlit has no public hook for this, so pyproject.toml bounds its version. Should its insides
differ all the same, every request goes through as it came.
"""

from contextlib import suppress
from functools import cache, wraps
from typing import Any

_MOVED = ImportError, AttributeError, TypeError, ValueError


@cache
def drop() -> None:
    """From now on, in every session."""
    with suppress(*_MOVED):
        from streamlit.runtime.app_session import AppSession

        request_rerun = AppSession.request_rerun

        @wraps(request_rerun)
        def unless_late(session: AppSession, *arguments: Any, **named: Any) -> None:
            if not is_late(session, *arguments, *named.values()):
                request_rerun(session, *arguments, **named)

        AppSession.request_rerun = unless_late  # type: ignore[method-assign, assignment]


def is_late(session: Any, request: Any = None, *_: Any) -> bool:
    """Whether it is a fragment's, and from another page than that of the last full request."""
    with suppress(*_MOVED):
        pages, page = session._pages_manager, request.page_script_hash
        if request.fragment_id:
            return pages.intended_page_script_hash not in (None, "", page)
        # The run notes this itself, but the late request may come before its thread starts.
        pages.set_script_intent(page, request.page_name)
    return False
