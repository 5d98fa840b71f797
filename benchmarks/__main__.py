"""Print every benchmark as one table, or those named: `python run.py benchmark solver loading`."""

import platform
import sys
import warnings
from importlib import import_module

import numpy as np
import psutil

from fmqr_core.errors import ConvergenceWarning

GROUPS = (
    *("solver", "common", "rivals", "loading", "holdings", "contagion", "drivers"),
    *("pages", "dashboard", "renderer", "report"),
    *("groups", "noise", "ranking", "forecast", "stress", "reverse", "alerts"),
)


def main(groups: list[str]) -> None:
    if unknown := set(groups) - set(GROUPS):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(GROUPS)}.")
    warnings.simplefilter("error", ConvergenceWarning)  # only certified fits count
    print(f"{platform.platform()}, {psutil.cpu_count()} cores,", end=" ")
    print(f"Python {platform.python_version()}, NumPy {np.__version__}\n")
    print("| Work | Measured | Target |\n|---|---|---|")
    for group in groups or GROUPS:
        for figure in import_module(f"benchmarks.{group}").measure():
            value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
            target = "" if figure.target is None else f"{figure.target:,g}"
            missed = (
                " (missed)" if figure.target is not None and figure.value > figure.target else ""
            )
            name = figure.name.replace("*", r"\*")
            print(f"| {name} | {value} {figure.unit} | {target}{missed} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
