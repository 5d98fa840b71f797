"""A drag's redraw by our own renderer and by `Plotly.react`, turn about on the same four charts."""

from collections.abc import Iterator
from statistics import median

from plotly.offline import get_plotlyjs

import fmqr_core as fq
from benchmarks.browser import chromium
from benchmarks.figures import Figure
from fmqr_core.questions.factors import sections
from fmqr_core.ui import live

_STOPS = (0.2, 0.5, 1.0)
_MOVES = 12

# `draw[name](stop)` ends once the frame with that stop's charts is painted.
_SET_UP = """
const held = new Sections("");
const board = new Board(() => {});
document.querySelector(".fmqr-live").append(board.element);
const place = () => document.body.appendChild(html("div", {style: "float: left"}));
const places = [0, 1, 2, 3].map(place);
const four = (stop) => ({...held.get(stop), charts: held.get(stop).charts.slice(0, 4)});
const painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
window.hold = (message) => held.add(message);
window.draw = {
    own: (stop) => (board.show(four(stop), {handle: stop, steady: true}), painted()),
    plotly: (stop) => Promise.all(four(stop).charts.map(({data, layout}, index) => Plotly.react(
        places[index], data, {...layout, width: 520}, {displayModeBar: false}))).then(painted),
};
"""


def measure() -> Iterator[Figure]:
    """Milliseconds of the browser's main thread for one move, on `paper`."""
    model = fq.analyse(fq.load_dataset("paper"), model="common")
    steps = [model.at(stop) for stop in reversed(_STOPS)]
    shown = {one.settings.lam_multiple: sections.board(one, steps, live=True) for one in steps}
    source = live.sources()
    times: dict[str, list[float]] = {"own": [], "plotly": []}
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1066, "height": 1800})
        page.set_content(f"<style>{source['css']}</style><div class='fmqr-live'></div>")
        page.add_script_tag(content=get_plotlyjs())
        page.add_script_tag(content=source["js"] + _SET_UP, type="module")
        page.wait_for_function("window.draw")
        page.evaluate("message => hold(message)", live.encoded(shown))
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return next(1000 * one["value"] for one in metrics if one["name"] == "TaskDuration")

        for stop in _STOPS * (1 + _MOVES // len(_STOPS)):
            for name, taken in times.items():
                before = busy()
                page.evaluate(f"draw.{name}({stop})")
                taken.append(busy() - before)
    own, plotly = (median(taken[-_MOVES:]) for taken in times.values())
    yield Figure("Four charts redrawn by our renderer", own, "ms")
    yield Figure("Four charts redrawn by Plotly.react", plotly, "ms")
    yield Figure(
        "Four charts redrawn by our renderer, over Plotly.react", own / plotly, "times", 0.5
    )
