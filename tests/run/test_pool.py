import os
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from functools import partial

import pytest

from xlthermo.run.pool import Pool
from xlthermo.run.runner import Lost, Runner


def meet(folder):
    """Return this process's id once two processes have come, which they must do at the same time."""
    (folder / str(os.getpid())).touch()
    for _ in range(6000):
        if len(os.listdir(folder)) == 2:
            return os.getpid()
        time.sleep(0.01)
    raise TimeoutError


def blas_threads():
    import numpy  # noqa: F401
    from threadpoolctl import threadpool_info

    return {library["num_threads"] for library in threadpool_info()}


def test_calls_run_at_once_in_other_processes_and_answer_in_order(tmp_path):
    with Pool(2) as pool:
        *pids, last = pool.run_all([partial(meet, tmp_path), partial(meet, tmp_path), partial(abs, -3)])
    assert sorted(map(str, pids)) == sorted(os.listdir(tmp_path))
    assert os.getpid() not in pids
    assert last == 3


def test_a_call_that_kills_its_workers_costs_no_other_call():
    calls = [partial(abs, -k) for k in range(6)]
    calls[2] = partial(os._exit, 3)
    with Pool(2) as pool:
        results = list(pool.run_all(calls))
    assert "worker process died" in results.pop(2).reason
    assert results == [0, 1, 3, 4, 5]


def test_a_worker_that_dies_by_chance_costs_nothing():
    with Pool(1) as pool:
        os.kill(victim := pool.run(os.getpid), 9)
        assert pool.run(os.getpid) not in (victim, os.getpid())
        assert pool.run(partial(abs, -1)) == 1


@pytest.mark.parametrize("make", [Runner, partial(Pool, 1)])
def test_errors_and_chatter_do_not_disturb_the_next_call(make):
    with make() as runner:
        lost, printed, fine = runner.run_all([partial(int, "x"), partial(print, "noise"), partial(abs, -1)])
    assert isinstance(lost, Lost)
    assert ("ValueError" in lost.reason, printed, fine) == (True, None, 1)


def test_a_workers_blas_has_one_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    with Pool(1) as pool:
        assert pool.run(blas_threads) <= {1}


def test_short_work_starts_no_worker(monkeypatch):
    started = []
    monkeypatch.setattr("xlthermo.run.pool._new_worker", started.append)
    with Pool(4, patience=600) as pool:
        assert list(pool.run_all([os.getpid] * 5)) == [os.getpid()] * 5
    assert started == []


def test_long_work_is_shared_between_the_caller_and_a_worker(tmp_path):
    with Pool(2, patience=0.01) as pool:
        first, second = pool.run_all([partial(meet, tmp_path)] * 2)
    assert first == os.getpid()
    assert {str(first), str(second)} == set(os.listdir(tmp_path))


def test_closing_ends_a_busy_worker_and_frees_whoever_waits(tmp_path):
    psutil = pytest.importorskip("psutil", exc_type=ImportError)
    pool, ended = Pool(1), []

    def wait():
        try:
            list(pool.run_all([partial(meet, tmp_path), os.getpid]))
        except Exception as error:
            ended.append(type(error).__name__)

    with pool:
        (waiter := threading.Thread(target=wait)).start()
        while not os.listdir(tmp_path):
            time.sleep(0.01)
    waiter.join()
    assert ended == ["CancelledError"]
    assert not psutil.pid_exists(int(os.listdir(tmp_path)[0]))


def test_a_prepared_worker_warms_up_at_once_and_then_shares_the_calls(tmp_path):
    (warming := tmp_path / "warming").mkdir()
    (working := tmp_path / "working").mkdir()
    with Pool(2, patience=600, warm_up=partial(meet, warming)) as pool:
        pool.prepare()
        meet(warming)
        list(pool.run_all([partial(meet, working)] * 2))
    assert sorted(os.listdir(working)) == sorted(os.listdir(warming))


def test_where_no_worker_can_start_the_caller_does_all(monkeypatch):
    tried = threading.Event()

    def forbidden(_):
        tried.set()
        raise PermissionError

    monkeypatch.setattr("xlthermo.run.pool._new_worker", forbidden)
    with Pool(2, patience=600) as pool:
        pool.prepare()
        assert tried.wait(60)
        assert list(pool.run_all([partial(time.sleep, 0.05)] * 3)) == [None] * 3


def test_a_worker_ends_when_its_parent_is_killed(tmp_path):
    """The worker holds a lock on a database, which is free again only when it has ended."""
    script = (
        "import os, sqlite3, sys; from xlthermo.run.pool import Pool\n"
        "def hold(path=sys.argv[1]):\n"
        "    sys.held = sqlite3.connect(path); sys.held.execute('begin exclusive'); return 'held'\n"
        "pool = Pool(1); print(pool.run(hold), flush=True); os._exit(9)"
    )
    command = [sys.executable, "-c", script, tmp_path / "db"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        assert parent.stdout.readline().strip() == b"held"
    with closing(sqlite3.connect(tmp_path / "db", timeout=60)) as database:
        database.execute("begin exclusive")
