"""Reverse stress on real bad days: given the portfolio's loss, how near are the firms' moves?"""

from dataclasses import replace

import numpy as np
import pandas as pd

import fmqr_core as fq
from benchmarks.figures import Figure
from fmqr_core.risk.outlook import Outlook
from fmqr_core.risk.reverse import slopes
from fmqr_core.units import logged, ordinary


def measure() -> list[Figure]:
    panel, random = fq.load_dataset("us20"), np.random.default_rng(0)
    returns = ordinary(panel.returns)
    equal = returns.mean(axis="columns")
    bad = np.flatnonzero(equal < -2.5 * equal.ewm(halflife=20).std().shift())
    drivers, days = pd.DataFrame(panel.drivers), []
    for row in bad[bad > 750]:
        eve = panel.as_of(returns.index[row - 1])
        real = returns.iloc[row][eve.trading].dropna()
        weights, vix = pd.Series(1 / len(real), real.index), drivers["VIX"].iloc[row]
        moves = fq.reverse_stress(eve, weights, -logged(real.mean()))
        betas = returns.iloc[row - 250 : row][real.index].fillna(0).cov() @ weights
        shuffled = drivers[:row].sample(frac=1, random_state=random).set_axis(drivers.index[:row])
        links = slopes(replace(Outlook.of(eve), panel=replace(eve, drivers=shuffled)), weights)[2]
        days.append(
            {
                "Firms' error": (ordinary(moves) - real).abs().mean(),
                "If all fell alike": (real.mean() - real).abs().mean(),
                "By last year's betas": (real.mean() * betas / betas.mean() - real).abs().mean(),
                "The VIX's typical rise": moves.attrs["drivers"]["VIX"],
                "Its real rise": vix,
                "Shuffled drivers beyond a correlation of 0.2": 100 * (links.abs() > 0.2).mean(),
            }
        )
    means = pd.DataFrame(days).mean()
    return [Figure(f"{name}, {len(days)} days", value, "%") for name, value in means.items()]
