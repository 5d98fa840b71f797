"""From a file of prices or returns to who is most at risk.

python examples/own_file.py prices.xlsx
python examples/own_file.py               writes a file of simulated prices first, and reads that
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import fmqr_core as fq

if sys.argv[1:]:
    panel = fq.read_panel(sys.argv[1])
else:
    with TemporaryDirectory() as folder:
        file = Path(folder) / "simulated prices.csv"
        returns = fq.load_dataset("demo").returns.iloc[:, ::6]
        (100 * np.exp(returns.cumsum() / 100)).to_csv(file)
        print("No file was given, so these data are simulated.")
        panel = fq.read_panel(file)

print(panel, *panel.notes, sep="\n")

# Python holds log returns in percent, and people read ordinary ones.
loss = -100 * np.expm1(-fq.rank_exposure(panel)["loss"] / 100)
print("\nLoss on a bad day for the firms as a whole (%):")
print(loss.nlargest(5).round(1).to_string())

print(f"\n{fq.analyse(panel, tau=0.05).summary()}")
