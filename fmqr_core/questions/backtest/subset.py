"""In a report on a large panel, back-tests take some of the firms or are left out."""

from dataclasses import replace

import numpy as np

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import Panel
from fmqr_core.questions.registry import cut_for_size
from fmqr_core.questions.request import Request
from fmqr_core.views.section import Section

TESTED_FIRMS = 25


def tested(request: Request) -> Panel:
    """The panel, or if the request is `large`, TESTED_FIRMS evenly spaced in its list."""
    panel, firms = request.panel, request.panel.returns.shape[1]
    if not request.large or firms <= TESTED_FIRMS:
        return panel
    places = np.linspace(0, firms - 1, TESTED_FIRMS).round().astype(int)
    return replace(panel, returns=panel.returns.iloc[:, places])


def of_tested(request: Request, section: Section) -> Section:
    """`section`, saying which firms were `tested` if not all were."""
    if (some := tested(request)) is request.panel:
        return section
    took = f"this test took {TESTED_FIRMS} of the {request.panel.returns.shape[1]:,} firms"
    names = ", ".join(map(some.label, some.returns))
    section = replace(section, lead=f"{section.lead} For size, {took}.")
    return cut_for_size(request, section, f"{took}, evenly spaced in their list: {names}")


def whole(request: Request, what: str) -> Panel:
    """The panel, for a test of `what` that needs every firm."""
    if request.large:
        raise InputError(f"For size, {what} was not tested on these data.")
    return request.panel
