"""Did the forecasts hold on days that they never saw?"""
