"""The backend that stays, started with the button's command."""

import os
import subprocess
import sys
from unittest.mock import patch

import pytest

from tests import books
from tests.excel.macro import backends, has_ended, reply_to, request, start, wait_for, workers
from xlthermo import excel
from xlthermo.cli import main
from xlthermo.excel import resident
from xlthermo.excel.exchange import ENDED, PROGRESS, PROTOCOL, PULSE, REQUEST, scratch_root
from xlthermo.excel.launch import backend_lock, backend_runs, stop_backend
from xlthermo.run import resume

CHECK = f"{PROTOCOL} check \r\n"


@pytest.fixture(autouse=True)
def no_backend_is_left(home):
    yield
    stop_backend()


def test_one_backend_answers_click_after_click_as_the_command_line_would(template, tmp_path):
    with patch.dict(os.environ, PYTHONHOME=str(tmp_path)):  # as LibreOffice may leave it
        shell = start()
    assert reply_to(request(template, CHECK)).message == "No mistakes were found. Click Fit to run 1 fit."
    reply = reply_to(folder := request(template))
    shown = books.cells(folder / f"{folder.name}.xlsx")
    assert (reply.message, reply.sheet, reply.fresh) == ("", "Summary", tuple(shown))
    fitted = books.fit(template, "--out", tmp_path)[1][0]["output"]
    assert shown["Example live"] == books.cells(fitted)["Example live"]
    for line in (f"{PROTOCOL + 1} fit\n", f"{PROTOCOL} dance\n", "?\n"):
        assert "xlthermo excel upgrade" in reply_to(request(template, line)).message
    assert shell.poll() is None

    assert main(["excel", "stop"]) == 0
    shell.wait(30)
    assert not backend_runs() and (scratch_root() / ENDED).exists()


def test_a_stopped_click_ends_its_calculation(home, template):
    shell, folder = start(), request(template)
    wait_for((folder / PROGRESS).exists)
    (stopped,) = workers(home)
    (folder / REQUEST).unlink()
    shell.wait(30)
    assert has_ended(stopped) and not folder.exists()


def test_a_killed_worker_costs_no_click_and_a_killed_backend_leaves_nothing_behind(home, template):
    start()
    folder = request(template, CHECK)
    wait_for(lambda: workers(home))[0].kill()
    assert reply_to(folder).message.startswith("No mistakes")
    (warm,) = workers(home)
    together = [request(template, CHECK) for _ in range(2)]
    assert all(reply_to(folder).message.startswith("No mistakes") for folder in together)
    assert workers(home) == [warm] and not warm.net_connections() and not warm.parent().net_connections()

    warm.parent().kill()
    wait_for(lambda: has_ended(warm) and not backend_runs())


def test_a_fault_of_our_own_is_a_sentence(template):
    start()
    folder = request(template, "\n")
    assert reply_to(folder).message.startswith("xlthermo met a fault of its own (ValueError")


def test_a_second_backend_leaves_the_clicks_to_the_first(template):
    folder = request(template, CHECK)
    with backend_lock():
        assert resident.serve(first_click_seconds=0.1) == 0
    assert not (folder / PULSE).exists()


def test_a_backend_takes_no_click_once_the_set_up_has_changed(template):
    shell = start()
    assert main(["excel", "install"]) == 0
    folder = request(template)
    shell.wait(30)
    assert not (folder / PULSE).exists() and not backend_runs()


def test_a_changed_source_file_outdates_a_backend(tmp_path, monkeypatch):
    (source := tmp_path / "package" / "models" / "nrtl.py").parent.mkdir(parents=True)
    source.write_text("")
    monkeypatch.setattr(resume, "__file__", str(tmp_path / "package" / "run" / "resume.py"))
    before = resident._set_up()
    assert resident._set_up() == before
    os.utime(source, (0, 0))
    assert resident._set_up() != before


def test_half_written_and_abandoned_requests_are_left_and_an_idle_backend_ends(template):
    half, abandoned = request(template, f"{PROTOCOL} fi"), request(template)
    os.utime(abandoned / REQUEST, (0, 0))
    assert resident.serve(first_click_seconds=0.2) == 0
    assert sorted(scratch_root().glob("[0-9]*")) == sorted([half, abandoned])
    assert not list(scratch_root().glob(f"*/{PULSE}"))


def test_the_shortcut_replaces_a_killed_or_outdated_backend_until_it_is_stopped(home, template):
    assert main(["excel", "start"]) == 1  # nothing is set up
    assert main(["excel", "install"]) == 0
    with subprocess.Popen([sys.executable, "-m", "xlthermo", "excel", "start"]) as window:
        try:
            wait_for(backend_runs)
            (first,) = backends(home)
            first.kill()
            wait_for(lambda: has_ended(first) and backend_runs())
            main(["excel", "install"])
            assert reply_to(request(template, CHECK)).message.startswith("No mistakes")
            assert main(["excel", "uninstall"]) == window.wait(30) == 0
        finally:
            window.kill()


@pytest.mark.parametrize("is_conda", [True, False])
def test_a_conda_python_gets_its_libraries_on_the_path_once(tmp_path, monkeypatch, is_conda):
    (tmp_path / ("conda-meta" if is_conda else "Lib")).mkdir()
    monkeypatch.setattr(excel, "sys", type("sys", (), {"platform": "win32", "base_prefix": str(tmp_path)}))
    monkeypatch.setattr(os, "environ", {**os.environ, "PATH": "system"})
    for _ in range(2):
        excel.activate_conda()
    path = os.environ["PATH"].split(os.pathsep)
    assert path[-1] == "system" and path.count(str(tmp_path / "Library" / "bin")) == is_conda
