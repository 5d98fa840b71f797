"""A fetched panel as a file, since Yahoo's own figures change from day to day."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from fmqr_core.panel.facts import LABELS
from fmqr_core.panel.panel import Panel

FILE = "yahoo.zip"
FLAGS = ("--kind=returns", "--unit=percent", "--compounding=log", "--market=none")
"""With these, `fmqr` reads the file back without a guess."""


def saved(panel: Panel) -> bytes:
    """An archive of the firms' returns and their facts, as two CSV files."""
    facts = panel.facts.snapshot.dropna(axis="columns", how="all")
    money = [name for name in facts if name not in (*LABELS, "leverage")]
    facts = facts.rename(columns={name: f"{name} ({panel.facts.unit})" for name in money})
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        archive.writestr("log returns (percent).csv", panel.returns.to_csv(index_label="date"))
        if not facts.empty:
            archive.writestr("facts.csv", facts.to_csv(index_label="ticker"))
    return file.getvalue()
