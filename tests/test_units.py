import pytest
from hypothesis import given
from hypothesis import strategies as st

from fmqr_core import tails, units
from fmqr_core.views import formats


def test_a_typed_minus_fifty_halves_the_price():
    assert units.logged(-50) == pytest.approx(-69.314718)
    assert units.ordinary_loss(69.314718) == pytest.approx(50)


@given(st.floats(-1000, 1000))
def test_no_loss_exceeds_everything_and_the_conversion_goes_both_ways(log_return):
    assert units.ordinary_loss(log_return) <= 100
    assert units.logged(units.ordinary(log_return)) == pytest.approx(log_return, abs=1e-6)


@pytest.mark.parametrize(
    ("value", "unit", "written"),
    [
        (57_912, "USD million", "$57.9bn"),
        (-796.7, "USD million", "−$797m"),
        (999.9, "EUR millions", "€1bn"),
        (1_200_000, "SEK thousand", "1.2bn SEK"),
        (57_912_000, "", "57,912,000"),
        (float("nan"), "USD", "–"),
    ],
)
def test_money(value, unit, written):
    assert formats.money(value, unit) == written


def test_both_tails_share_one_probability():
    assert [tails.share_of(tau) for tau in (0.01, 0.99, 0.5)] == [0.01, 0.01, 0.5]
    assert [tails.tail_of(tau) for tau in (0.01, 0.5, 0.99)] == ["lower", "lower", "upper"]
