"""What a driver scenario and a replay cost; and, run as a script, the figures of docs/drivers.md.

The drivers are those of FMQR_DATA_DIR/macro/levels.csv, which docs/drivers.md describes.
"""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import fmqr_core as fq
from benchmarks.figures import Figure
from benchmarks.forecast_panels import held_out_panels, stocks
from benchmarks.solver import TAU, problem
from benchmarks.step import seconds
from fmqr_core.panel.crises import crises
from fmqr_core.risk.windows import Schedule


def with_macro(returns: pd.DataFrame) -> fq.Panel:
    """With the S&P 500, the VIX, two yields, the credit spread and oil."""
    path = Path(os.environ["FMQR_DATA_DIR"]) / "macro" / "levels.csv"
    levels = pd.read_csv(path, index_col=0, parse_dates=True)
    return fq.Panel(returns).with_drivers(levels.iloc[:, :6])


def measure() -> Iterator[Figure]:
    """A new copy of the panel has its risk model fitted afresh. Otherwise all pages share one."""
    panel = with_macro(fq.load_dataset("paper").returns)
    X, Y, lam = problem(panel.returns)
    one = {"UST10Y": 25.0}
    six = dict(zip(panel.driver_units, (-3.0, 20.0, -10.0, -10.0, 10.0, -4.0), strict=True))
    for name, work, target in (
        ("A shock to one driver", lambda: fq.stress_test(panel, one), 3),
        ("A shock to six drivers", lambda: fq.stress_test(panel, six), 3),
        ("One driver, with the risk model's fit", lambda: fq.stress_test(replace(panel), one), 3),
        ("A replay of all crises", lambda: fq.replay_crises(replace(panel)), 1),
    ):
        # In turns, so that a busy spell slows both.
        ratios = [seconds(work, 1) / seconds(lambda: fq.fit(X, Y, TAU, lam), 1) for _ in range(9)]
        yield Figure(f"{name}, `paper`", median(ratios), "cold fits", target)


def panels() -> dict[str, pd.DataFrame]:
    """The first two were in view when the model was designed."""
    complete, held_out = stocks("us221").dropna(axis="columns"), held_out_panels()
    return {
        "us20": fq.load_dataset("us20").returns,
        "us221, 32 firms": complete.iloc[:, :32],
        "paper, 29 firms": fq.load_dataset("paper").returns.iloc[:, ::8],
        **{name: held_out[name] for name in ("100 stocks", "20 stocks, ragged")},
    }


def record(panel: fq.Panel, horizon: str) -> str:
    """Loss over the rival's, and breaches, with six drivers and with one."""
    triggers, schedule = list(panel.driver_units)[1:], Schedule(1250, 1250, 250)
    found = fq.backtest_drivers(panel, horizon=horizon, triggers=triggers, schedule=schedule)
    rows = found.scores.loc[["all", "one"]].itertuples()
    return " | ".join(f"{row.loss_ratio:.2f} ({row.breached:.1%})" for row in rows)


def shuffled(panel: fq.Panel, draws: int = 50) -> float:
    """The share of shuffles of the yield's days in which a shock to it moves anything."""
    moves, moved = pd.DataFrame(panel.drivers), 0
    for seed in range(draws):
        mixed = moves.sample(frac=1, random_state=seed).set_axis(moves.index)
        table = fq.stress_test(panel, {"UST10Y": 25.0}, drivers=mixed).dropna()
        moved += not np.allclose(table["quantile"], table["calm"])
    return moved / draws


def masked(returns: pd.DataFrame) -> float:
    """With some firms unlisted until a crisis ends: the error over that of the others' mean."""
    errors = np.zeros(2)
    for crisis in crises(fq.Panel(returns))[:-1]:
        for first in range(4):
            young, hidden = returns.iloc[:, first::4].dropna(axis="columns").columns, returns.copy()
            hidden.loc[: crisis.end, young] = np.nan
            true = returns.loc[crisis.start : crisis.end, young].cumsum()
            mean = hidden.loc[true.index].mean(axis="columns").cumsum()
            path = fq.replay(hidden, crisis.start, crisis.end).path[young]
            errors += [one.abs().sum().sum() for one in (true - path, true.sub(mean, axis="index"))]
    return errors[0] / errors[1] if errors[1] else np.nan


if __name__ == "__main__":
    print("| Panel | Day, six | Day, one | Month, six | Month, one | Shuffled | Masked |")
    for title, table in panels().items():
        data = with_macro(table)
        records = " | ".join(record(data, horizon) for horizon in ("day", "month"))
        print(f"| {title} | {records} | {shuffled(data):.0%} | {masked(table):.2f} |", flush=True)
