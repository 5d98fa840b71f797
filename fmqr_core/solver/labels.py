"""Pandas labels on the solver's input: lined up where they are the same, refused where not."""

from typing import Any

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.wording import listed


def rows_like(X: Any, Y: Any) -> Any:
    """X, which has as many rows as Y, with them in Y's order if both are labelled."""
    if not all(isinstance(table, pd.DataFrame | pd.Series) for table in (X, Y)):
        return X
    if _by_position(X.index, Y.index):
        return X
    if _all_in(Y.index, X.index):
        return X.reindex(Y.index)
    pairs = enumerate(zip(X.index, Y.index, strict=True))
    row, labels = next(((row, (x, y)) for row, (x, y) in pairs if x != y), (0, (X.index[0],) * 2))
    x, y = (str(label).removesuffix(" 00:00:00") for label in labels)
    raise InputError(
        f"X and Y must have the same dates, but row {row} is {x} in X and {y} in Y. Date each row "
        "of X by the return that it predicts, as lagged_design does, or pass arrays."
    )


def columns_like(X: Any, names: pd.Index | None) -> Any:
    """X with the columns `names`, in their order, if it is labelled. A Series is one row."""
    if isinstance(X, pd.Series) and names is not None and len(names) > 1:
        X = X.to_frame().T
    if names is None or not isinstance(X, pd.DataFrame) or _by_position(X.columns, names):
        return X
    if _all_in(names, X.columns):
        return X.reindex(columns=names)
    if missing := [name for name in names if name not in X.columns]:
        raise InputError(f"X lacks these columns of the fit: {listed(missing)}.")
    raise InputError("Some columns of X share a name, so they must stand in the order of the fit.")


def _by_position(have: pd.Index, want: pd.Index) -> bool:
    """Whether the labels agree as they stand, or one side has only pandas' own 0, 1, 2, ..."""
    unlabelled = any(labels.equals(pd.RangeIndex(len(labels))) for labels in (have, want))
    return have.equals(want) or (unlabelled and not _all_in(want, have))


def _all_in(want: pd.Index, have: pd.Index) -> bool:
    return have.is_unique and want.is_unique and bool((have.get_indexer(want) >= 0).all())
