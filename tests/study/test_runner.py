from dataclasses import replace
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from fmqr_core.errors import InputError
from fmqr_core.study import runner, tables
from fmqr_core.study.covariates import Uniforms
from fmqr_core.study.plan import Plan
from fmqr_core.study.runner import Runner

PLAN = Plan(Uniforms(8), rows=120, firms=10, taus=(0.1,), multiples=(1, 0.3))


@pytest.fixture
def computed(monkeypatch):
    """The numbers of the repetitions that are really computed, in this process."""
    numbers, compute = [], runner._reproducibly
    monkeypatch.setattr(
        runner, "_reproducibly", lambda *task: numbers.append(task[2]) or compute(*task)
    )
    return numbers


@pytest.mark.parametrize("plan", [PLAN, replace(PLAN, published=True, steps=40)])
def test_serial_multi_core_and_dask_runs_agree_exactly(plan, dask_scheduler):
    serial = tables.tuning(plan, Runner(4, workers=1))
    for elsewhere in (Runner(4, workers=2), Runner(4, scheduler=dask_scheduler)):
        assert_frame_equal(tables.tuning(plan, elsewhere), serial, check_exact=True)


def test_an_interrupted_study_resumes_with_the_same_numbers(tmp_path, computed):
    def interrupt(share, activity):
        if share >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tables.tuning(PLAN, Runner(4, 1, folder=tmp_path, progress=interrupt))
    resumed = tables.tuning(PLAN, Runner(4, 1, folder=tmp_path))
    assert computed == [0, 1, 2, 3]
    assert_frame_equal(resumed, tables.tuning(PLAN, Runner(4, 1)), check_exact=True)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"rows": 121},
        {"firms": 11},
        {"covariates": Uniforms(8, 0.5)},
        {"taus": (0.2,)},
        {"multiples": (1, 0.4)},
        {"published": True, "steps": 5},
    ],
)
def test_nothing_kept_serves_another_plan(change, tmp_path, computed):
    for plan in (PLAN, PLAN, replace(PLAN, **change)):
        tables.tuning(plan, Runner(1, 1, folder=tmp_path))
    assert computed == [0, 0]


def test_nothing_kept_serves_other_code(tmp_path, computed, monkeypatch):
    tables.tuning(PLAN, Runner(1, 1, folder=tmp_path))
    monkeypatch.setattr(runner, "_code", lambda: "a later solver")
    tables.tuning(PLAN, Runner(1, 1, folder=tmp_path))
    assert computed == [0, 0]


@pytest.mark.parametrize("folder", ["solver", "factors", "study"])
def test_the_code_that_counts_includes(folder, monkeypatch):
    read = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda f: read(f) + b"#" * (f.parent.name == folder))
    edited = runner._code.__wrapped__()
    monkeypatch.undo()
    assert edited != runner._code()


def test_a_damaged_repetition_is_computed_again(tmp_path):
    whole = tables.tuning(PLAN, Runner(2, 1, folder=tmp_path))
    next(tmp_path.iterdir()).write_bytes(b'[{"multi\xff')
    assert_frame_equal(tables.tuning(PLAN, Runner(2, 1, folder=tmp_path)), whole)


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="FMQR_CACHE_DIR"):
        tables.tuning(PLAN, Runner(1, 1, folder=tmp_path / "file" / "study"))
