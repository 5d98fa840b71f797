"""Files, Yahoo Finance, the ready data sets and saved projects, each into a Panel."""
