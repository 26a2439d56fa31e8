"""A real Dask cluster of processes, on the loopback address only."""

import os
import socket
import sys
from functools import partial

import pytest

from tests import books
from xlthermo.cli import main
from xlthermo.domain import XlthermoError
from xlthermo.run import cluster as module

distributed = pytest.importorskip("distributed", exc_type=ImportError)


@pytest.fixture(scope="module")
def cluster():
    local = "127.0.0.1"
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host=local,
        dashboard_address=f"{local}:0",
        worker_dashboard_address=f"{local}:0",
        scheduler_kwargs={"dashboard": False, "allowed_failures": 1},
    ) as running:
        yield running


def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(cluster, tmp_path):
    victims = []

    class Killer(distributed.SchedulerPlugin):
        def transition(self, key, start, finish, *_, **__):
            if finish == "processing" and not victims:
                worker = cluster.scheduler.tasks[key].processing_on
                victims.append(worker.address)
                cluster.workers[worker.name].process.process._process.kill()

    for name in "ab":
        books.save(tmp_path / "in" / f"{name}.xlsx", books.dodecane(name, fits=books.quick_fits(2)))
    _, at_home = books.fit(tmp_path / "in", "--out", tmp_path / "home")
    cluster.scheduler.add_plugin(Killer())
    status, away = books.fit(
        tmp_path / "in", "--out", tmp_path / "away", "--scheduler", cluster.scheduler_address
    )
    assert status == 0
    assert victims[0] not in cluster.scheduler.workers
    assert books.numbers(away) == books.numbers(at_home)
    assert [len(book["fits"]) for book in away] == [2, 2]


def test_a_call_that_kills_every_worker_it_meets_is_lost_alone(cluster):
    with module.Cluster(cluster.scheduler_address) as runner:
        (lost,) = runner.run_all([partial(os._exit, 1)])
        assert "KilledWorker" in lost.reason
        assert runner.run(partial(abs, -1)) == 1


def test_a_worker_of_another_version_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(module, "__version__", "0.0.0")
    with (
        module.Cluster(cluster.scheduler_address) as runner,
        pytest.raises(XlthermoError, match="same version"),
    ):
        runner.run(os.getpid)


def test_a_scheduler_that_is_not_there_is_named(monkeypatch, capsys):
    monkeypatch.setattr(module, "_SECONDS_TO_CONNECT", 1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert main(["fit", str(books.EXAMPLE), "--scheduler", address]) == 1
        assert f'No Dask scheduler answers at "{address}"' in capsys.readouterr().err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert main(["fit", str(books.EXAMPLE), "--scheduler", address]) == 1
        assert 'pip install ".[cluster]"' in capsys.readouterr().err
