"""Calls on several cores. Each worker is a loky executor of its own, so its death harms no other call."""

import gc
import operator
import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait
from contextlib import suppress
from functools import partial
from multiprocessing import Pipe
from queue import Empty, Queue
from typing import Any

from xlthermo.run.runner import GC_THRESHOLD, IMPORTING, ONE_THREAD, Lost, Runner, T, attempt

_TRIES = 2  # a worker may die through no fault of its call
_DIED = Lost(
    "The worker process died while it ran this job, and so did a second one. Memory may have run out: "
    "run again with fewer --jobs."
)
_ENVIRONMENT = ONE_THREAD | {"PYTHONSAFEPATH": "1"}  # no script of the current folder is taken for a module
_STEP_SECONDS = 0.1  # a wait goes in steps, to notice the pool's end, and Ctrl-C on Windows


class Pool(Runner):
    """Runs up to `width` calls at once, and starts workers only as calls wait for them.

    With `patience`, the caller is one of the `width`: it runs calls itself, and workers start only once
    the time so far, times the calls that still wait, exceeds that many seconds. Short work starts none.
    Such a worker runs `warm_up` before it takes a call, and if it cannot, the caller does without it.
    """

    def __init__(self, width: int, patience: float = 0.0, warm_up: Callable[[], object] = tuple) -> None:
        self.width, self._patience, self._warm_up = width, patience, warm_up
        self._waiting: Queue[tuple[Callable[[], Any], Future[Any]]] = Queue()
        self._workers: list[Any] = []  # for each feeding thread its executor, once it has one
        self._lock, self._closed = threading.Lock(), False
        # This pipe is silent until the pool's process ends. loky's workers would outlive one that is killed.
        self._lifeline = Pipe(duplex=False)

    def prepare(self) -> None:
        if self._patience:
            self._employ(1, patience=0.0)

    def submit(self, call: Callable[[], T]) -> Future[T | Lost]:
        self._waiting.put((call, future := Future[T | Lost]()))
        self._employ(min(self.width, self._waiting.unfinished_tasks) - bool(self._patience), self._patience)
        return future

    def run_all(self, calls: Sequence[Callable[[], T]]) -> Iterator[T | Lost]:
        for future in list(map(self.submit, calls)):
            with suppress(Empty):
                while self._patience and not future.done():
                    self._run_next(operator.call, seconds=0)
            yield self.result_of(future)

    def result_of(self, future: Future[T]) -> T:
        while not (self._closed or future.done()):
            wait([future], _STEP_SECONDS)
        if self._closed:
            raise CancelledError
        return future.result()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
        for worker in filter(None, self._workers):
            worker.shutdown(kill_workers=True)

    def _employ(self, count: int, patience: float) -> None:
        with self._lock:
            for slot in range(len(self._workers), count):
                self._workers.append(None)
                threading.Thread(target=self._feed, args=(slot, patience), daemon=True).start()

    def _feed(self, slot: int, patience: float) -> None:
        run, began = partial(self._run_in_worker, slot), time.monotonic()
        while not self._closed and (time.monotonic() - began) * self._waiting.qsize() < patience:
            time.sleep(_STEP_SECONDS)
        # Until the worker has warmed up, the caller gets to a call sooner.
        if self._patience and isinstance(attempt(partial(run, self._warm_up)), Lost):
            return
        while not self._closed:
            with suppress(Empty):
                self._run_next(run, _STEP_SECONDS)

    def _run_next(self, run: Callable[[Callable[[], Any]], Any], seconds: float) -> None:
        call, future = self._waiting.get(timeout=seconds)
        result = attempt(partial(run, call))
        self._waiting.task_done()
        future.set_result(result)

    def _run_in_worker(self, slot: int, call: Callable[[], Any]) -> Any:
        for _ in range(_TRIES):
            with suppress(BrokenExecutor):
                with self._lock:
                    if self._closed:
                        break
                    self._workers[slot] = self._workers[slot] or _new_worker(self._lifeline[0])
                    future = self._workers[slot].submit(lambda: pickle.dumps(attempt(call)))
                answer = future.result()
                with IMPORTING:  # loky's own thread would unpickle, and so import, without it
                    return pickle.loads(answer)
            self._workers[slot] = None
        return _DIED


def _new_worker(lifeline: Any) -> Any:
    from loky import ProcessPoolExecutor

    # Where loky cannot find a worker's children, it warns. They end all the same, by their lifeline.
    warnings.filterwarnings("ignore", "Failed to kill subprocesses")
    return ProcessPoolExecutor(1, initializer=_set_up_worker, initargs=(lifeline,), env=_ENVIRONMENT)


def _set_up_worker(lifeline: Any) -> None:
    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to act on
    gc.set_threshold(GC_THRESHOLD)
    threading.Thread(target=end_with_parent, daemon=True).start()
