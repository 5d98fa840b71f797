"""The browser's side of the slider: its scripts, and what is sent to them."""

import base64
import json
import re
from collections.abc import Mapping
from dataclasses import asdict
from importlib.resources import files
from typing import Any

import numpy as np

from fmqr_core.views.section import Section

# Each comes after those that it imports.
_MODULES = ("dom", "axes", "marks", "plot", "picture", "card", "board", "sections", "slider")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./\w+\.js";\n', re.MULTILINE)


def sources() -> dict[str, str]:
    """The component's html, css and js. Streamlit takes one script, so the modules are joined."""

    def read(name: str) -> str:
        return files(__name__).joinpath(name).read_text(encoding="utf-8")

    script = "\n".join(_IMPORT.sub("", read(f"{name}.js")) for name in _MODULES)
    return {"html": read("slider.html"), "css": read("slider.css"), "js": script}


def encoded(sections: Mapping[float, Section]) -> dict[str, Any]:
    """Sections by stop, each as JSON without its tables.

    Arrays of numbers go apart as bytes, and each only once: most charts share their dates.
    """
    pool: dict[tuple[str, str], int] = {}

    def simple(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim == 1:
            kind = "f4" if value.dtype == np.float32 else "f8"
            value = {"dtype": kind, "bdata": base64.b64encode(value.astype(kind).data).decode()}
        if isinstance(value, dict):
            if "bdata" in value:
                return {"pooled": pool.setdefault((value["dtype"], value["bdata"]), len(pool))}
            return {name: simple(part) for name, part in value.items() if name != "template"}
        if isinstance(value, list | tuple | np.ndarray):
            return [simple(part) for part in value]
        value = value.item() if isinstance(value, np.generic) else value
        return None if isinstance(value, float) and not np.isfinite(value) else value

    def text(section: Section) -> str:
        charts = [
            {name: getattr(chart, name) for name in ("title", "caption", "firms", "wide")}
            | simple(chart.figure.to_dict())
            for chart in section.charts
        ]
        words = {"lead": section.lead, "notes": [*filter(None, section.notes)]}
        words["cautions"] = [*filter(None, section.cautions)]
        return json.dumps(
            words | {"headlines": [*map(asdict, section.headlines)], "charts": charts}
        )

    texts = [(stop, text(section)) for stop, section in sections.items()]
    return {"sections": texts, "arrays": list(pool)}
