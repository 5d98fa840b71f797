"""Independent tasks, run in this process, on its machine's cores or on a Dask cluster."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, suppress
from typing import TypeVar

from fmqr_core.errors import InputError, check_whole
from fmqr_core.progress import Abandoned, Progress, silent

T = TypeVar("T")

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 20


def parallel_map(
    function: Callable[..., T],
    tasks: Iterable[tuple],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    activity: str = "",
) -> Iterator[T]:
    """Yield `function(*task)` for each task, in order.

    `workers` processes share the tasks: None is one for each core, and 1 is this process. With the
    address of a Dask `scheduler`, its cluster takes them instead. If `progress` raises, or the
    caller stops iterating, no further task is started.
    """
    if workers is not None:
        check_whole(workers, "workers")
    tasks = list(tasks)
    if scheduler is not None:
        results = _on_cluster(function, tasks, scheduler)
    elif workers == 1 or len(tasks) < 2:
        results = (function(*task) for task in tasks)
    else:
        results = _on_cores(function, tasks, workers)
    with closing(results):
        progress(0.0, activity)
        for done, result in enumerate(results, 1):
            yield result
            progress(done / len(tasks), activity)


def in_threads(
    tasks: Sequence[Callable[[Progress], T]], progress: Progress = silent, activity: str = ""
) -> list[T]:
    """The result of each task, two at a time: for NumPy's work that is too short for processes.

    `progress` is called in the caller's thread. If it raises, each task stops at its next report.
    """
    shares, abandoned = [0.0] * len(tasks), threading.Event()

    def work(index: int) -> T:
        def report(share: float, _: str) -> None:
            if abandoned.is_set():
                raise Abandoned
            shares[index] = share

        report(0.0, activity)
        result, shares[index] = tasks[index](report), 1.0
        return result

    progress(0.0, activity)
    with ThreadPoolExecutor(2) as pool:
        jobs = [pool.submit(work, index) for index in range(len(tasks))]
        try:
            while wait(jobs, timeout=0.05).not_done:
                progress(sum(shares) / len(shares), activity)
        finally:
            abandoned.set()
    return [job.result() for job in jobs]


def _on_cores(
    function: Callable[..., T], tasks: list[tuple], workers: int | None
) -> Generator[T, None, None]:
    from joblib import Parallel, delayed

    abandoned = threading.Event()
    pool = Parallel(
        workers or -1, return_as="generator", pre_dispatch="n_jobs", batch_size=1, max_nbytes=None
    )
    results = pool(delayed(function)(*task) for task in tasks if not abandoned.is_set())
    try:
        for _ in tasks:
            yield next(results)
    finally:
        # Closing `results` would kill joblib's processes, which other browser tabs may be using.
        abandoned.set()
        threading.Thread(target=_drain, args=(results,), daemon=True).start()


def _drain(results: Iterator[object]) -> None:
    with suppress(Exception):
        deque(results, maxlen=0)


def _on_cluster(
    function: Callable[..., T], tasks: list[tuple], address: str
) -> Generator[T, None, None]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('A scheduler needs Dask: pip install "fmqr[dask]".') from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    # Closing the client cancels the tasks that it still has on the cluster.
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"The Dask cluster at {address} has no worker. Start one: dask worker {address}"
            ) from error
        futures = deque(
            client.submit(function, *task, pure=False, priority=-index)
            for index, task in enumerate(tasks)
        )
        while futures:
            yield futures.popleft().result()
