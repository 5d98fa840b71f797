"""The live slider and its charts, in Chromium."""

import csv
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

import fmqr_core as fq
from benchmarks.browser import drag_slider, wait_for_all_stops
from fmqr_core.factors.settings import MULTIPLES
from tests.samples import AWKWARD, made_up

BANKS = "data=demo&sector=Banks&country=Southland"
NAMED = "factors?data=demo&model=common"

# What the board shows: each part as the browser has drawn it.
LOOKS = """() => {
    const all = (selector, read) =>
        [...document.querySelectorAll(`.fmqr-live ${selector}`)].map(read);
    return {
        headlines: all('.headline', one => one.textContent).join(),
        handle: all('line.handle', one => one.getAttribute('x1'))[0],
        factor: all('figure:nth-child(2) .line', one => one.getAttribute('d')).join(),
        points: all('figure:nth-child(3) .point',
            one => [one.cx.baseVal.value, one.cy.baseVal.value]),
        map: all('figure:nth-child(4) .point', one => one.getAttribute('fill')).join(),
        bars: all('figure:nth-child(5) .bar', one => one.width.baseVal.value),
        names: all('figure:nth-child(5) .tick', one => one.textContent),
    };
}"""

# In every frame, the least opacity of the first chart, and how often the server was at work.
WATCH_FADING = """window.seen = {least: 1, busy: 0};
const look = () => {
    let part = document.querySelector('.fmqr-live[data-ready] figure'), opacity = 1;
    seen.busy += Boolean(part?.closest('[data-stale=true]'));
    for (; part; part = part.parentElement) opacity *= getComputedStyle(part).opacity;
    seen.least = Math.min(seen.least, opacity);
    requestAnimationFrame(look);
};
look();
// A busy server: the answer to the slider's first request trickles in.
const {send, addEventListener: listen} = WebSocket.prototype;
let slow, queue = Promise.resolve();
WebSocket.prototype.send = function (message) {
    if (new TextDecoder().decode(message).includes('wanted')) slow ??= 6;
    send.call(this, message);
};
WebSocket.prototype.addEventListener = function (kind, hear) {
    listen.call(this, kind, kind != 'message' ? hear : (message) => {
        const pause = slow > 0 && slow-- ? 700 : 0;
        queue = queue.then(() => pause && new Promise(done => setTimeout(done, pause)))
            .then(() => hear(message));
    });
};"""


def solved(tab, address):
    wait_for_all_stops(tab.open(address).page)
    return tab.settle()


def card(tab, title):
    return tab.page.locator(".fmqr-live figure", has=tab.page.get_by_role("img", name=title))


def lead(tab):
    return tab.page.locator(".fmqr-live .lead")


def hold(tab, share):
    """Drag the handle to that share of the track, and keep hold of it."""
    box = tab.page.get_by_role("slider").first.bounding_box()
    tab.page.mouse.move(box["x"] + 0.66 * box["width"], box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=5)


@pytest.fixture(scope="module")
def banks():
    """The fit at the slider's left end, made apart from the server's."""
    return fq.analyse(
        fq.load_dataset("demo").select(sectors=["Banks"], countries=["Southland"]), multiple=0.1
    )


def reading(tab):
    return tab.page.locator(".fmqr-live output")


def test_a_drag_brings_in_a_named_factor_and_a_click_on_it_shows_its_firms(tab):
    first, second, *_ = fq.analyse(fq.load_dataset("demo"), model="common").named("lower")
    page = solved(tab, f"{NAMED}&multiple=1.5").page
    cards = page.locator(".fmqr-live button.headline")
    expect(cards).to_have_count(1)
    assert first.name in lead(tab).inner_text()
    assert second.name not in tab.text

    hold(tab, 0)
    expect(cards.nth(1)).to_contain_text(second.name)
    assert "multiple=1.5" in page.url
    assert cards.last.locator(".label").inner_text() in lead(tab).inner_text()
    for title in ("Strength of each factor", "The factors over time", "Which firms belong"):
        expect(card(tab, title)).to_contain_text(second.group[:12])
    page.mouse.up()
    page.wait_for_url(lambda url: "multiple=1.5" not in url)

    tab.settle()
    cards.first.click()
    page.wait_for_url("**factor=1**")
    assert first.firms[0] in card(tab.settle(), f"Highest loadings: {first.name}").text_content()
    card(tab, "Which firms belong").locator(".cell").first.click()
    page.wait_for_url("**/firm?**")
    assert "Why is this firm's tail" in tab.settle().text


def test_a_drag_moves_the_headlines_and_all_charts_together_before_any_release(tab, banks):
    page = solved(tab, f"lambda?{BANKS}").page
    before = page.evaluate(LOOKS)
    assert page.get_by_role("slider").count() == 1
    # Each time that the sentence is written, note what the rest shows at that very moment.
    page.evaluate(
        f"""() => new MutationObserver(() => window.seen = ({LOOKS})())
            .observe(document.querySelector('.fmqr-live .lead'), {{childList: true}})"""
    )
    hold(tab, 0)
    expect(reading(tab)).to_have_text("0.1 λ*")
    held = page.evaluate("window.seen")

    assert "multiple" not in page.url
    assert [part for part in before if part != "names" and held[part] == before[part]] == []
    assert f"of {banks.lower.rank} fitted" in held["headlines"]
    assert banks.lower.rank > 1
    loadings = banks.loadings().loc[banks.panel.trading]
    top = loadings["lower"].nlargest(10)
    # Two fits within the tolerance may order a near tie differently.
    np.testing.assert_allclose(loadings["lower"][held["names"]], top, rtol=0.01)
    np.testing.assert_allclose(np.divide(held["bars"], held["bars"][0]), top / top.max(), atol=0.01)
    across, up = np.transpose(held["points"])[:, : len(loadings)]
    assert np.corrcoef(across, loadings["lower"])[0, 1] > 0.999
    assert np.corrcoef(up, loadings["upper"])[0, 1] < -0.999

    page.mouse.up()
    page.wait_for_url("**multiple=0.1**")
    assert tab.settle().page.evaluate(LOOKS)["headlines"] == held["headlines"]
    page.go_back()
    expect(reading(tab)).to_have_text("λ*", timeout=30_000)


def test_keys_move_it_and_play_goes_round_and_pause_keeps_the_stop(tab):
    page = solved(tab, f"lambda?{BANKS}").page
    page.get_by_role("slider", name="Penalty λ").focus()
    for presses, multiple in ((2, 0.8), (1, 0.7)):  # the focus outlasts the server's answer
        for _ in range(presses):
            page.keyboard.press("ArrowLeft")
        page.wait_for_url(f"**multiple={multiple}**")
        expect(reading(tab.settle())).to_have_text(f"{multiple} λ*")

    page.clock.install()
    page.get_by_role("button", name="Play").click()
    page.clock.run_for(450 * len(MULTIPLES))
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    expect(reading(tab)).to_have_text("0.7 λ*")

    page.get_by_role("button", name="Play").click()
    expect(reading(tab)).not_to_have_text("0.7 λ*")
    assert "multiple=0.7" in page.url
    page.get_by_role("button", name="Pause").click()
    page.wait_for_url(lambda url: "multiple=0.7" not in url)
    shown = tab.settle().page.locator(".fmqr-live output").inner_text().removesuffix("λ*") or 1
    assert f"multiple={float(shown)}" in page.url


def test_unsolved_stops_are_marked_and_fill_in_under_the_handle_with_no_fading(tab):
    tab.page.add_init_script(WATCH_FADING)
    # The instant that the slider appears, before the background has begun, take it to the left.
    tab.page.add_init_script(
        """new MutationObserver((_, observer) => {
            const input = document.querySelector('.fmqr-live[data-ready] input');
            if (!input) return;
            observer.disconnect();
            window.unsolved = document.querySelectorAll('.unsolved').length;
            input.value = 0;
            input.dispatchEvent(new Event('input'));
            requestAnimationFrame(() => window.said = document.querySelector('.lead').textContent);
        }).observe(document, {subtree: true, attributes: true})"""
    )
    page = solved(tab, f"lambda?{BANKS}&seed=71&tau=0.05").page
    assert page.evaluate("window.unsolved") == len(MULTIPLES) - 1
    assert page.evaluate("window.said").startswith("This stop is not solved yet")
    expect(lead(tab)).to_contain_text("lower tails of")
    assert card(tab, "Strength of each factor").locator(".point").count() > 20
    assert page.evaluate("seen.busy") > 0
    assert page.evaluate("seen.least") == 1


def test_it_fits_a_laptop_and_a_phone_and_the_dark(new_tab):
    tab = new_tab(color_scheme="dark").open(NAMED)
    box = card(tab, "The factors over time").bounding_box()
    assert box["y"] + box["height"] <= 768
    card(tab, "Which firms belong").scroll_into_view_if_needed()
    expect(tab.page.get_by_role("slider")).to_be_in_viewport()
    title = card(tab, "The factors over time").locator(".title")
    assert title.evaluate("one => getComputedStyle(one).fill") == "rgb(228, 233, 238)"

    tab.page.set_viewport_size({"width": 390, "height": 800})
    tab.open(NAMED)
    for part in tab.page.locator(".fmqr-live :is(input, .play, .lead, .area > svg)").all():
        box = part.bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= 390
    assert card(tab, "Tail to tail").bounding_box()["width"] > 340


def test_a_chart_names_on_hover_zooms_and_opens_a_firm(tab):
    tab.open(f"lambda?{BANKS}")
    series = card(tab, "Factor 1 over time")
    box, whole = series.bounding_box(), series.locator(".area").text_content()
    tab.page.mouse.move(box["x"] + 200, box["y"] + 100)
    expect(series.locator(".tip")).to_contain_text("Lower tail: −")
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 240, box["y"] + 100)
    tab.page.mouse.up()
    assert series.locator(".area").text_content() != whole
    tab.page.mouse.dblclick(box["x"] + 200, box["y"] + 100)
    assert series.locator(".area").text_content() == whole

    bars = card(tab, "Highest loadings")
    firm = bars.locator(".tick").nth(3).text_content()
    bars.locator(".bar").nth(3).hover()
    expect(bars.locator(".tip")).to_contain_text(firm)
    bars.locator(".bar").nth(3).click()
    tab.page.wait_for_url("**/firm?**")
    assert f"firm={firm.replace(' ', '+')}" in tab.settle().page.url


def test_a_saved_chart_carries_its_title_date_data_and_method(tab):
    """The first camera is the live board's, and the second is Plotly's."""
    settings = "data=demo&country=Southland&tau=0.05&as-of=2017-06-30&intercept=true"
    page = tab.open(f"factors?{settings}").page
    assert int.from_bytes(tab.download("Save as a picture")[16:20]) == 2880
    page.get_by_text("Pictures", exact=True).click()
    page.get_by_text("SVG").click()
    tab.settle().charts.first.hover()
    source = (
        f"Data: {fq.load_dataset('demo').name} (Southland), as of 30 Jun 2017. Method: "
        "multitask quantile regression (Paper's model, with an intercept), 5% tails, λ*. "
        "Simulated data."
    )
    for camera, title in (
        ("Save as a picture", "Strength of each factor"),
        ("Download plot", "By sector"),
    ):
        words = " ".join(ElementTree.fromstring(tab.download(camera)).itertext())
        assert title in words
        assert source in words
    assert "Method:" not in tab.text


def test_users_names_stay_text(tab, tmp_path):
    names = [*AWKWARD, "%{x} $5 &amp; $6"]
    fq.save_project(made_up(names=names, rows=400), tmp_path / "awkward.fmqr")
    tab.open("data?data=own").page.locator("input[type=file]").first.set_input_files(
        tmp_path / "awkward.fmqr"
    )
    tab.page.get_by_text("9 firms").first.wait_for()
    tab.settle().open("exposure?data=own")
    bars, shown = card(tab, "Highest loadings"), set()
    for bar in bars.locator(".bar").all():
        bar.hover()
        shown.add(bars.locator(".tip > div").first.text_content())
    assert shown == set(names)
    assert not tab.page.locator(".fmqr-live :is(img, script, b, a)").count()
    assert tab.page.evaluate("window.broken") is None
    rows = list(csv.DictReader(io.StringIO(tab.download("CSV").decode("utf-8-sig"))))
    assert [row["Rank"] for row in rows] == [*map(str, range(1, 10))]


def test_the_older_link_to_the_standard_measures_opens_them_on_ranking(tab):
    tab.open(f"exposure?{BANKS}&view=Standard+measures").page.wait_for_url("**/ranking?**")
    assert "SRISK" in tab.settle().text
    assert "sector=Banks" in tab.page.url
    expect(tab.page.get_by_role("tab", selected=True)).to_have_text("Standard measures")


def test_the_papers_panel_gains_factors_and_us20_has_a_map(tab, real_data):
    real_data("paper"), real_data("us20")
    assert "no market value and leverage" in tab.open("exposure?data=paper").text
    drag_slider(tab.page, 0.29)
    tab.page.wait_for_url("**multiple=0.25**")
    tab.settle().page.get_by_role("combobox", name="Factor").click()
    expect(tab.page.get_by_role("option").last).to_have_text("Factor 2")

    tab.open("exposure?data=us20&facts=Averaged")
    the_map = card(tab, "Market value and leverage")
    expect(the_map).to_contain_text("Facts averaged from", timeout=30_000)
    expect(the_map).to_contain_text("liabilities (assets less equity) over equity")
    strip, named = the_map.locator(".strip").bounding_box(), set()
    for point in the_map.locator("polygon.point").all():
        assert strip["y"] < point.bounding_box()["y"] < strip["y"] + strip["height"]
        point.hover(force=True)
        named.add(the_map.locator(".tip > div").first.text_content())
    assert named == {"Fannie Mae", "Freddie Mac"}


def test_a_request_that_crosses_a_change_of_page_leaves_the_new_page_whole(tab):
    # Keep one of the slider's requests for stops, and send it again just behind the next click.
    tab.page.add_init_script(
        """const send = WebSocket.prototype.send;
        WebSocket.prototype.send = function (message) {
            send.call(this, message);
            if (new TextDecoder().decode(message).includes('wanted')) window.late = message.slice();
            else if (window.crossing) window.crossing = send.call(this, window.late);
        }"""
    )
    page = solved(tab, f"lambda?{BANKS}").page
    assert page.evaluate("window.crossing = Boolean(window.late)")
    tab.go_to("Data")
    assert not page.evaluate("window.crossing")
    assert "Your files" in tab.text
    assert "/data?" in page.url
