"""The forecast model, its baselines, the walk forward, coverage tests and portfolios."""
