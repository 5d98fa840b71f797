import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def prices():
    """300 made-up days of three firms."""
    moves = 0.015 * np.random.default_rng(1).standard_normal((300, 3))
    dates = pd.bdate_range("2020-01-01", periods=300, name="Date")
    return pd.DataFrame(50 * np.exp(moves.cumsum(axis=0)), dates, ["AAA", "BBB", "CCC"])


@pytest.fixture
def saved(tmp_path):
    """saved(content, name) is the path of a file of that text, bytes, table or dict of sheets."""

    def save(content, name="data.csv", **options):
        path = tmp_path / name
        if isinstance(content, dict):
            with pd.ExcelWriter(path, engine="xlsxwriter") as book:
                for sheet, table in content.items():
                    table.to_excel(book, sheet_name=sheet)
        elif isinstance(content, pd.DataFrame):
            content.to_csv(path, **options)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
