"""Take the user guide's pictures again: `python run.py screenshots`."""

from benchmarks.browser import chromium, dashboard, settle, wait_for_all_stops
from fmqr_core import load_dataset
from fmqr_core.resources import ROOT

EVE = "data=us20&as-of=2008-09-12"
TOUR = {
    "overview": f"?{EVE}",
    "factors": "factors?data=paper&model=common&tau=0.05",
    "scenarios": f"what-if?{EVE}&shock=JPM%3D-30",
    "portfolio": f"portfolio?{EVE}",
    "evidence": "backtest?data=us20",
}


def main() -> None:
    for name in ("paper", "us20"):
        load_dataset(name)
    with dashboard() as server, chromium() as browser:
        for name, address in TOUR.items():
            with browser.new_page(viewport={"width": 1366, "height": 860}) as page:
                page.goto(f"{server.url}/{address}")
                settle(page)
                wait_for_all_stops(page)
                settle(page)
                page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


if __name__ == "__main__":
    main()
