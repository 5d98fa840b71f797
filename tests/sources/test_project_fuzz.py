"""Whatever is done to a project, it opens as a usable panel or is refused with a message.

FMQR_FUZZ=3000 makes the run a long one.
"""

import json
import os
import tracemalloc
from contextlib import suppress
from io import BytesIO
from time import process_time
from unittest.mock import Mock
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fmqr_core.errors import InputError
from fmqr_core.sources import project as projects
from fmqr_core.sources.project import open_project, project_bytes
from tests.sources.test_project import INDEX, filled

WHOLE = project_bytes(filled())
with ZipFile(BytesIO(WHOLE)) as _archive:
    MEMBERS = {name: _archive.read(name) for name in _archive.namelist()}

fuzz = settings(
    max_examples=int(os.environ.get("FMQR_FUZZ", 25)),
    derandomize=True,
    database=None,
    deadline=None,
)
WORDS = "float64", "object", "str", "bool", "datetime64[ns]", "0.bin", "C", "2020-01-01", "bp", ""
ODD = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(WORDS),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner),
    max_leaves=4,
)


def places(node, path=()):
    """The path of every part of the index, with only the first items of a list."""
    parts = node.items() if isinstance(node, dict) else enumerate(node[:2])
    for key, part in parts:
        yield (*path, key)
        if isinstance(part, dict | list):
            yield from places(part, (*path, key))


PLACES = st.sampled_from(list(places(json.loads(MEMBERS[INDEX]))))


def at(index, path):
    for key in path:
        index = index[key]
    return index


def opens_or_is_refused(content):
    """Within caps that a sound project stays far below, so that they catch only a runaway."""
    began, panel = process_time(), None
    tracemalloc.start()
    try:
        with suppress(InputError):
            panel = open_project(content).panel
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
    if panel is not None:  # what every page asks of a panel first
        assert panel.full_digest
        assert len(panel.firms) == len(panel.latest) == len(panel.returns.columns)
    assert process_time() - began < 30


@fuzz
@given(PLACES, st.sampled_from(["odd", "another part", "gone"]), ODD, PLACES)
def test_an_index_with_one_part_changed(place, how, odd, other):
    index, sound = json.loads(MEMBERS[INDEX]), json.loads(MEMBERS[INDEX])
    parent = at(index, place[:-1])
    if how == "gone":
        del parent[place[-1]]
    else:
        parent[place[-1]] = odd if how == "odd" else at(sound, other)
    with ZipFile(file := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, content in (MEMBERS | {INDEX: json.dumps(index)}).items():
            archive.writestr(name, content)
    opens_or_is_refused(file.getvalue())


@fuzz
@given(st.integers(0, len(WHOLE)), st.integers(0, 8), st.binary(max_size=8))
def test_a_file_with_some_bytes_changed(place, length, others):
    opens_or_is_refused(WHOLE[:place] + others + WHOLE[place + length :])


def test_a_project_that_exhausts_memory_gets_a_message(monkeypatch):
    monkeypatch.setattr(projects, "unpack_panel", Mock(side_effect=MemoryError))
    with pytest.raises(InputError, match="more memory"):
        open_project(WHOLE)
