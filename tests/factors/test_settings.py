from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fmqr_core import InputError, Panel
from fmqr_core.factors.parameters import NAMES, from_parameters, to_flags, to_parameters
from fmqr_core.factors.selection import select, selection_notes
from fmqr_core.factors.settings import MULTIPLES, PORTFOLIOS, Settings

names = st.lists(st.text(), unique=True, max_size=3).map(tuple)
shares = st.floats(0, 1, exclude_min=True, exclude_max=True)
settings = st.builds(
    Settings,
    source=st.sampled_from(["demo", "own"]),
    start=st.none() | st.dates(),
    end=st.none() | st.dates(),
    sectors=names,
    countries=names,
    exclude=names,
    tau=shares,
    model=st.sampled_from(["paper", "forecast", "published"]),
    intercept=st.booleans(),
    multiple=st.none() | st.sampled_from(MULTIPLES),
    eta=shares,
    constant=st.floats(0.1, 10),
    seed=st.integers(0, 1000),
    shocks=names,
    replay=st.none() | st.dates(),
    portfolio=st.none() | st.sampled_from(PORTFOLIOS),
)


@given(settings)
def test_settings_read_back_from_their_parameters(chosen):
    assert from_parameters(to_parameters(chosen), "paper") == (chosen, [])


@given(st.dictionaries(st.sampled_from(NAMES), st.lists(st.text(), max_size=2)))
def test_any_words_give_settings(words):
    chosen, nonsense = from_parameters(words, "demo")
    assert set(nonsense) & set(to_parameters(chosen)) <= ({"as-of"} if "to" in words else set())


def test_the_released_to_is_the_as_of_date():
    assert from_parameters({"to": ["2008-09-12"]}, "demo")[0].end == date(2008, 9, 12)


def test_flags_leave_out_an_intercept_that_the_model_lacks():
    assert to_flags(Settings(model="published", intercept=True)) == ["--model=published"]
    assert to_flags(Settings(intercept=True)) == ["--intercept"]


def test_nonsense_is_named_and_spoils_nothing_else():
    words = {"tau": ["nan"], "multiple": ["-1"], "model": ["x"], "from": ["May"], "seed": ["7"]}
    assert from_parameters(words, "demo") == (
        Settings("demo", seed=7),
        ["from", "tau", "model", "multiple"],
    )


def test_a_model_brings_its_own_intercept_and_lambda():
    assert Settings(model="forecast").has_intercept
    assert not Settings(model="published", intercept=True).has_intercept
    assert Settings(model="forecast").lam_multiple in MULTIPLES
    assert Settings(tau=0.99).tail_share == 0.01


def test_a_firm_with_too_few_returns_is_left_out_and_named():
    returns = pd.DataFrame(1.0, pd.bdate_range("2020-01-01", periods=60), ["Old", "New"])
    returns.iloc[:35, 1] = np.nan
    panel = Panel(returns, notes=("Read well.",))
    assert selection_notes(panel, select(panel, Settings())) == ()

    early = select(panel, Settings(end=date(2020, 3, 1)))
    assert list(early.returns) == ["Old"]
    [note] = selection_notes(panel, early)
    assert note.endswith("(1 firm): New.")
    with pytest.raises(InputError, match="No firm has the 20 returns"):
        select(panel, Settings(end=date(2020, 1, 10)))
