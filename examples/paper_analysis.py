"""The paper's analysis: the factors behind the 1% and 99% quantiles of 230 financial firms.

python examples/paper_analysis.py         downloads the paper's data, once
python examples/paper_analysis.py demo    simulated data, with no download
"""

import sys

import fmqr_core as fq

try:
    panel = fq.load_dataset(sys.argv[1] if sys.argv[1:] else "paper")
except fq.InputError as error:
    print(f"{error}\nUsing the simulated data instead.\n", file=sys.stderr)
    panel = fq.load_dataset("demo")

model = fq.analyse(panel, tau=0.01)
print(model.summary())

loadings, factor = model.loadings(1), model.factor(1)
print(f"\nThe two tails' loadings correlate at {loadings['lower'].corr(loadings['upper']):.2f}.")
print(f"The lower tail's factor peaks on {factor['lower'].abs().idxmax():%d %B %Y}.")

print("\nSingular values, by multiple of the penalty lambda*:")
print(model.path([2, 1, 0.5, 0.3]).round(3))
