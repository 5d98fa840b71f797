"""What is said and drawn of named factors, on groups that were planted."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from benchmarks.planted import planted
from fmqr_core.factors.named import tail_parts
from fmqr_core.panel.facts import Facts
from fmqr_core.questions.factors import named, sections, why
from fmqr_core.questions.factors.question import FACTORS, LOADINGS, STRONG
from fmqr_core.questions.request import Request
from fmqr_core.report.contents import gather
from fmqr_core.report.sheets import sheets
from fmqr_core.views.section import keyed

SECTORS = np.array(["Banks", "<b>Insurers</b>", "Brokers"])


@pytest.fixture(scope="module")
def analysis():
    """The insurers' moves grow fourfold in the last month."""
    returns, groups = planted(3, seed=0, firms=36, rows=1500)
    returns.iloc[-20:, groups == 1] *= 4
    facts = Facts(pd.DataFrame({"sector": SECTORS[groups]}, returns.columns))
    return fq.analyse(fq.Panel(returns, facts), 0.05, "common")


@pytest.fixture(scope="module")
def steps(analysis):
    return [analysis.at(stop) for stop in reversed(analysis.solved.stops)]


def figure(section, key):
    return keyed(section.charts, key)[0].figure


def test_factors_join_the_sentence_cards_and_series_and_keep_their_colours(steps):
    colours, counts, shared = {}, set(), {}
    for step in steps:
        board = sections.board(step, steps, live=True, drawn=shared)
        names = [*step.named_loadings("lower")]
        cards = [one for one in board.headlines if one.value]
        assert ([one.label for one in cards], len(board.headlines)) == (names, 3)
        assert not re.search(r"λ|intercept", board.lead)
        counts.add(len(names))
        if names:
            assert names[-1] in board.lead
            for key in ("series", "path"):
                drawn = [line.line.color for line in figure(board, key).data[: len(names)]]
                assert drawn == [colours.setdefault(one.label, one.colour) for one in cards]
    assert {0, 3} < counts
    assert len(set(colours.values())) == 3


def test_the_group_that_was_shaken_is_named_as_strong_and_its_firms_are_shown(analysis):
    board = sections.board(analysis, [analysis])
    assert re.search(r"“<b>Insurers</b>, \w+ \d+” is strong, with tails \d\.\d times", board.lead)
    top = [firm for [firm] in figure(board, "top").data[0].customdata]
    assert set(analysis.panel.firms["sector"][top]) == {SECTORS[1]}
    assert not any("<b>" in line.name for line in figure(board, "series").data)
    assert (
        "add a file" in figure(sections.board(analysis, [analysis], live=True), "no map").to_json()
    )

    [brokers] = [one for one in analysis.named("lower") if "Brokers" in one.group]
    other = figure(sections.board(analysis, [analysis], number=brokers.number + 1), "top")
    assert {analysis.panel.firms["sector"][firm] for [firm] in other.data[0].customdata} == {
        "Brokers"
    }


def test_a_calm_date_has_no_strong_factor(analysis):
    calm = [
        replace(one, series=one.series - one.series.iloc[-1]) for one in analysis.named("lower")
    ]
    assert "no factor is strong" in named.strong_now(calm, analysis.panel).lead
    assert "is not strong: tails 1.0 times" in named.strength(calm[:1])
    assert not named.strong_now([], analysis.panel).charts


def test_the_heat_map_stands_each_planted_group_together(analysis):
    rows = figure(sections.board(analysis, [analysis]), "groups").data
    sectors = analysis.panel.firms["sector"][list(rows[0].x)]
    # The broad factor may keep the weakest firm of another group.
    assert (sectors != sectors.shift()).sum() <= 4
    shown = np.transpose([row.z[0] for row in rows])
    np.testing.assert_allclose(
        shown, analysis.named_loadings("lower").loc[sectors.index], atol=0.01
    )


def test_the_parts_of_a_firms_tail_multiply_to_its_forecast_as_they_are_written(analysis):
    panel, factors = analysis.panel, analysis.named("lower")
    today = fq.forecast_tails(panel, 0.05)["quantile"]
    row = tail_parts(factors, panel, today, 0.05).loc["F1"]
    [chart] = why.section(row, factors, panel, 0.05).charts
    *parts, whole = (float(text.strip("×% ")) for text in chart.figure.data[0].text)
    assert whole == pytest.approx(-100 * np.expm1(today["F1"] / 100), abs=0.05)
    assert np.prod(parts) == pytest.approx(whole, rel=0.04)
    assert chart.title == "Why is this firm's tail wide today?"
    assert "the factor “<b>Insurers</b>" in chart.caption


def test_the_report_and_the_workbook_carry_the_names(analysis):
    request = Request(analysis.panel, analysis.settings, tables_only=True)
    names = [*analysis.named_loadings("lower")]
    assert list(FACTORS.section(request).tables[0].rows.index) == names
    for question in (STRONG, LOADINGS):
        assert "Insurers" in question.section(request).lead
    tables = {one.name: one.table for one in sheets(gather(request))}
    for name in names:
        assert f"Lower tail loading, {name}" in tables["Named loadings"]
        assert f"Lower tail, {name} (times usual)" in tables["Named factors"]


def test_lanes_fill_the_chart_however_their_heights_round(analysis):
    one = analysis.named("lower")[0]
    for seed in range(20):
        scales = np.random.default_rng(seed).uniform(0.2, 2, 9)
        factors = [replace(one, series=one.series * scale) for scale in scales]
        layout = named.lanes(factors, analysis.panel).figure.layout
        assert (layout.yaxis.domain[1], layout.yaxis9.domain[0]) == (1, 0)
