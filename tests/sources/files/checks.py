import numpy as np


def assert_returns_of(panel, prices):
    """The panel holds the log returns, in percent, of these prices."""
    expected = 100 * np.log(prices).diff().iloc[1:]
    assert list(panel.returns.columns) == list(expected.columns)
    assert list(panel.returns.index) == list(expected.index)
    np.testing.assert_allclose(panel.returns, expected, atol=1e-6)


def noted(panel, *words):
    """Whether one note has all these words."""
    return any(all(word in note for word in words) for note in panel.notes)
