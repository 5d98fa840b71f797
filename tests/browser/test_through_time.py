from io import BytesIO

import pandas as pd
from playwright.sync_api import expect

from benchmarks.browser import wait_for_all_stops

ADDRESS = "through-time?data=demo&country=Southland&tau=0.05&window=1+year"


def caption(tab):
    return tab.page.locator(".fmqr-live .lead")


def texts(tab, selector):
    return tab.page.locator(f".fmqr-live figure{selector}").all_text_contents()


def points(tab):
    return tab.page.locator(".fmqr-live .point").evaluate_all(
        "all => all.map(one => one.outerHTML)"
    )


def test_playing_a_crisis_goes_once_round_its_windows_and_rests_on_the_last_factor(tab):
    wait_for_all_stops(tab.open(f"{ADDRESS}&period=Simulated+bank+crisis").page)
    table = pd.read_csv(BytesIO(tab.download("CSV")), index_col=0)
    first, last = (table.iloc[:, at].nlargest(10) for at in (0, -1))
    assert "2017-03-01" < first.name < last.name < "2018-02-28"  # a factor in the crisis alone
    assert list(first.index) != list(last.index)

    def plays_on_to(top):
        end = pd.Timestamp(top.name)
        window = f"to {end.day} {end:%b %Y}:"
        for _ in range(20):
            if window not in caption(tab).inner_text():
                tab.page.clock.run_for(450)
        expect(caption(tab)).to_contain_text(window)
        assert texts(tab, ":last-child .tick") == list(top.index)
        labels = set(texts(tab, ":nth-child(1) .name"))
        assert {top.index[0], "Simulated data"} <= labels <= {*top.index[:5], "Simulated data"}

    tab.page.clock.install(time=0)
    tab.page.clock.pause_at(3600)
    tab.page.get_by_role("button", name="Play").dispatch_event("click")
    tab.page.clock.run_for(100)
    expect(caption(tab)).to_contain_text("no factor")
    assert not texts(tab, ":last-child .tick")
    plays_on_to(first)
    plays_on_to(last)
    expect(tab.page.get_by_role("button", name="Play")).to_be_visible()


def test_the_handle_moves_the_map_and_a_link_keeps_the_choices(tab, new_tab):
    wait_for_all_stops(tab.open(ADDRESS).choose("Period", "Simulated bank crisis").page)
    start, before = caption(tab).inner_text(), points(tab)
    tab.page.get_by_role("slider", name="Window to").click()
    expect(caption(tab)).not_to_have_text(start)

    assert points(tab) != before
    again = new_tab().open(tab.page.url.removeprefix(f"{tab.server.url}/"))
    assert caption(again).inner_text() == start
    assert points(again) == before


def test_the_headline_keeps_its_width_on_a_phone(tab):
    tab.page.set_viewport_size({"width": 390, "height": 800})
    box = tab.open(ADDRESS).page.get_by_text("had a common factor").bounding_box()
    assert box["width"] > 300
    assert tab.page.get_by_role("slider", name="Window to").bounding_box()["width"] > 250
