"""The walk through time, and the scores of each reading."""
