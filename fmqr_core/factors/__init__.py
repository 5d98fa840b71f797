"""The paper's model of a Panel: designs, lambda*, the path, tuning, intervals and windows."""
