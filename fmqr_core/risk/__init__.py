"""The risk model and its readings: forecast, portfolio, exposure, scenario and network."""
