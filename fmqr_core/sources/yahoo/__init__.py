"""Prices and firm facts from Yahoo Finance, through yfinance, with a cache on disk."""
