"""The dashboard in this process, with downloads that can be clicked."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

from fmqr_core.ui import results


class Visit:
    """One user on `page`, with `panel` as their own data and `address` as their link."""

    def __init__(self, page, panel=None, **address):
        script = results.__file__.replace("results.py", "navigation.py")
        self.app, self._downloads = AppTest.from_file(script, default_timeout=300), {}
        self.app.session_state["panels"] = {} if panel is None else {"own": panel}
        self.app.query_params.update({"data": "own"} | address)
        # Before a first run, `switch_page` cannot find a page whose address is not its file's name.
        self.app._page_hash = calc_hash(page)
        self.run()

    def run(self):
        add = MediaFileManager.add_deferred

        def noted(manager, make, *arguments, file_name=None, **options):
            self._downloads[file_name] = make
            return add(manager, make, *arguments, file_name=file_name, **options)

        with (
            patch.object(MediaFileManager, "add_deferred", noted),
            patch.object(results, "start_solving_ahead"),
        ):
            self.app.run()
        assert not self.app.exception, self.app.exception[0].value
        return self

    def full_report(self):
        """Turn to the Brief page and ask for the full report, which is returned."""
        self.app._page_hash = calc_hash("brief")
        self.run().app.toggle(key="full").set_value(True)
        return self.run().download("fmqr-report.html")

    def download(self, name):
        """As on a server, in a thread that knows nothing of the session."""
        with ThreadPoolExecutor() as pool:
            return pool.submit(self._downloads[name]).result()

    def said(self, kind):
        """The text of all elements of that kind, such as "warning", and its like under a slider."""
        words = [element.value for element in getattr(self.app.main, kind)]
        for board in self.boards:
            words += {
                "markdown": [board["lead"]],
                "warning": board["cautions"],
                "caption": [*board["notes"], *(chart["caption"] for chart in board["charts"])],
                "metric": [figure["value"] for figure in board["headlines"]],
            }.get(kind, [])
        return re.sub(r"[\\\N{WORD JOINER}]", "", " ".join(words))

    @property
    def leads(self):
        """The sentences that head the page's answers, without any that is empty."""
        own = [re.fullmatch(r"##### (.*)", one.value) for one in self.app.main.markdown]
        leads = [*(one[1] for one in own if one), *(board["lead"] for board in self.boards)]
        return [lead for lead in leads if lead.strip()]

    @property
    def sliders(self):
        """What each live slider was sent."""
        found = (element.proto for element in self.app.main.get("bidi_component"))
        return [json.loads(proto.json) for proto in found if proto.component_name == "slider"]

    @property
    def boards(self):
        """The Sections that stand under the sliders, as JSON."""
        return [json.loads(text) for slider in self.sliders for _, text in slider["sections"]]
