import os
import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from fmqr_core import parallel
from fmqr_core.errors import InputError
from fmqr_core.parallel import in_threads, parallel_map


class Abandoned(BaseException):
    """Streamlit stops a script with a BaseException too."""


def give_up(share, activity):
    if share > 0:
        raise Abandoned


@pytest.fixture(params=["serial", "cores", pytest.param("cluster", marks=pytest.mark.cluster)])
def where(request):
    if request.param == "cluster":
        return {"scheduler": request.getfixturevalue("dask_scheduler")}
    return {"workers": 1 if request.param == "serial" else 2}


def test_results_come_in_order_with_progress(where):
    def late(delay, value):
        time.sleep(delay)
        return value, os.getpid()

    seen = []
    tasks = [(0.2, "a"), (0, "b"), (0.05, "c"), (0, "d")]
    found = parallel_map(late, tasks, **where, progress=lambda *s: seen.append(s), activity="x")
    values, processes = zip(*found, strict=True)
    assert values == ("a", "b", "c", "d")
    assert seen == [(done / 4, "x") for done in range(5)]
    assert (os.getpid() in processes) == (where == {"workers": 1})


def test_a_task_s_error_reaches_the_caller(where):
    def refuse(number):
        raise InputError(f"No {number}.")

    with pytest.raises(InputError, match=r"No \d"):
        list(parallel_map(refuse, [(1,), (2,)], **where))


def test_a_progress_callback_that_raises_abandons_the_work(where, tmp_path):
    def mark(path):
        time.sleep(0.02)
        path.touch()

    with pytest.raises(Abandoned):
        tasks = [(tmp_path / str(number),) for number in range(60)]
        list(parallel_map(mark, tasks, **where, progress=give_up))
    time.sleep(1)
    assert 1 <= len(list(tmp_path.iterdir())) < 40


def test_one_thread_s_abandoned_work_leaves_another_s_running():
    def run(progress):
        return list(parallel_map(time.sleep, [(0.05,)] * 12, workers=2, progress=progress))

    with ThreadPoolExecutor(2) as threads:
        kept, dropped = threads.submit(run, lambda *_: None), threads.submit(run, give_up)
    assert isinstance(dropped.exception(), Abandoned)
    assert kept.result() == [None] * 12


def test_no_tasks_give_no_results(where):
    assert list(parallel_map(abs, [], **where)) == []


def test_bad_choices_are_named(monkeypatch):
    with pytest.raises(InputError, match="workers"):
        list(parallel_map(abs, [(1,)], workers=0))
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"fmqr\[dask\]"):
        list(parallel_map(abs, [(1,)], scheduler="unused"))


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1:{}"])
def test_an_address_without_a_cluster_is_named(address, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            list(parallel_map(abs, [(1,)], scheduler=address.format(unused.getsockname()[1])))


def test_threads_give_their_results_in_order_and_report_in_the_callers_thread():
    met, heard = threading.Barrier(2, timeout=60), set()

    def task(number, report):
        met.wait()  # so two must run at once
        return number**2

    tasks = [partial(task, number) for number in range(6)]
    squares = in_threads(tasks, lambda *_: heard.add(threading.get_ident()))
    assert (squares, heard) == ([0, 1, 4, 9, 16, 25], {threading.get_ident()})


def test_threads_stop_once_their_progress_raises():
    started = []

    def endless(report):
        started.append(True)
        while True:
            report(0.5, "")

    def impatient(share, _):
        if share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        in_threads([endless] * 5, impatient)
    assert len(started) <= 2
