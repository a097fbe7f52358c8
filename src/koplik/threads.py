"""Share work among threads, and keep the progress calls in the caller's own."""

import os
import queue
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any, TypeAlias, TypeVar

Progress: TypeAlias = Callable[[str, int, int], None]
"""Told what is being done, how much of it is done, and how much there is. A total of 0 marks a lasting message."""

_Item = TypeVar("_Item")
_Done = TypeVar("_Done")


def silent(doing: str, done: int, total: int) -> None:
    """Progress that nobody is told of."""


def default_threads() -> int:
    """The cores that this process may use, or NUMBA_NUM_THREADS if that is fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("NUMBA_NUM_THREADS", "")
    return min(cores, int(limit)) if limit.isdecimal() and int(limit) > 0 else cores


def side_by_side(jobs: Sequence[Callable[[Progress], Any]], threads: int, progress: Progress = silent) -> list[Any]:
    """`in_threads` for jobs of different kinds."""
    return in_threads(lambda job, report: job(report), jobs, threads, progress)


def in_threads(
    work: Callable[[_Item, Progress], _Done], items: Sequence[_Item], threads: int, progress: Progress = silent
) -> list[_Done]:
    """`work` on each item, in order. After an error or an interruption, each thread stops at its next progress call."""
    if min(threads, len(items)) <= 1:
        return [work(item, progress) for item in items]
    messages: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
    stopped, finished = threading.Event(), list[_Done]()

    def relay(label: str, done: int, total: int) -> None:
        if stopped.is_set():
            raise CancelledError
        messages.put(lambda: progress(label, done, total))

    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(work, item, relay) for item in items]
            for future in futures:
                future.add_done_callback(lambda ended: messages.put(lambda: finished.append(ended.result())))
            while len(finished) < len(futures):
                messages.get()()
            return [future.result() for future in futures]
        finally:
            stopped.set()
            pool.shutdown(wait=False, cancel_futures=True)
