"""A back-test: was the 5% value at risk breached on 5% of the days that it had not seen?

python examples/backtest.py               simulated data
python examples/backtest.py prices.csv
"""

import sys

import fmqr_core as fq

if sys.argv[1:]:
    returns = fq.read_panel(sys.argv[1]).returns
else:
    print("No file was given, so these data are simulated.")
    returns = fq.load_dataset("demo").returns.iloc[:, ::6]

# Each forecast rests on earlier rows alone. Without a list, all models and baselines run.
test = fq.compare_forecasts(returns, 0.05, ["forecast", "paper", "historical", "ewma"], workers=1)
print(test.table.round(4).to_string())
verdict = "is more than" if test.decisive else "may be"
print(f"\nThe lowest loss: {test.winner}. Its lead {verdict} noise.")

print("\nThe next quantile, and the mean beyond it (log returns in percent):")
print(fq.forecast_tails(returns, 0.05).nsmallest(5, "quantile").round(2))
