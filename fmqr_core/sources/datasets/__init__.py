"""The data sets that load by name: two public ones, and a simulated demo."""
