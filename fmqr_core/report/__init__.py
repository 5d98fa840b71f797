"""The report, the slides and the workbook: the views' Sections, arranged in a file."""
