import json
import os
import shutil
import subprocess
import threading
from pathlib import Path

import pytest

from tests import books
from tests.run.in_process import InProcess
from xlthermo.cli import main
from xlthermo.cli import watch as module
from xlthermo.run import batch, pipeline
from xlthermo.run.batch import Settings
from xlthermo.run.folders import OVERVIEW_NAME


@pytest.fixture
def watched(tmp_path, monkeypatch, capsys):
    """Makes a watcher of "in" whose steps return what they print. It waits for nothing and has no workers."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(module, "_SECONDS_AT_REST", 0)
    monkeypatch.setattr(batch, "Pool", InProcess)
    os.mkdir("in")

    def make(**settings):
        watcher = module.Watcher([Path("in")], Settings(watch=True, jobs=1, **settings), Path("r.json"))

        def step():
            watcher.step()
            return capsys.readouterr().out

        return step

    return make


def systems():
    return [
        fit["system"] for book in json.loads(Path("r.json").read_bytes())["workbooks"] for fit in book["fits"]
    ]


@pytest.mark.parametrize("settings", [{}, {"in_place": True, "force": True}, {"out": Path("in/out")}])
def test_each_arrival_and_change_is_fitted_once(watched, settings):
    step = watched(**settings)
    assert step() == ""
    books.save("in/deep/a.xlsx", books.dodecane("first"))
    assert "Wrote" in step()
    assert step() + step() == ""
    books.save("in/b.xlsx", books.dodecane("second"))
    books.save("in/deep/a.xlsx", books.dodecane("changed"))
    assert step().count("Wrote") == 2
    assert systems() == ["second", "changed"]
    os.remove("in/b.xlsx")
    assert step() + step() == ""
    assert systems() == ["changed"]
    assert "second" not in books.cells(Path(settings.get("out", "in"), OVERVIEW_NAME))["Summary"]


def test_a_fit_that_fails_in_place_is_not_tried_for_ever(watched, monkeypatch):
    monkeypatch.setattr(pipeline, "run_jobs", lambda _: 1 / 0)
    step = watched(in_place=True)
    books.save("in/a.xlsx")
    assert "failed" in step()
    assert step() == ""


def test_half_a_file_is_awaited_then_refused_and_fitted_once_it_is_whole(watched, monkeypatch):
    step, whole = watched(), books.save("whole.xlsx").read_bytes()
    Path("in/a.xlsx").write_bytes(whole[:-30])
    assert step() == ""
    monkeypatch.setattr(module, "_SECONDS_FOR_A_STALLED_COPY", 0)
    assert "error" in step()
    assert step() == ""
    Path("in/a.xlsx").write_bytes(whole)
    assert "Wrote" in step()


def test_a_file_that_has_just_changed_is_left_to_rest(watched, monkeypatch):
    monkeypatch.setattr(module, "_SECONDS_AT_REST", 600)
    step = watched()
    books.save("in/a.xlsx")
    assert step() + step() == ""


def test_outputs_that_are_open_in_excel_are_written_once_they_are_closed(watched):
    step = watched()
    for name in ("a.xlsx", "a.fit.xlsx", OVERVIEW_NAME):
        books.save(Path("in", name))
    for name in ("a.fit.xlsx", OVERVIEW_NAME):
        Path("in", f"~${name}").touch()
    assert "a.xlsx waits" in step()
    assert step() == ""
    os.remove("in/~$a.fit.xlsx")
    assert "is open in Excel" in step().partition("Wrote")[2]
    os.remove(f"in/~${OVERVIEW_NAME}")
    assert "The earlier summary" in step()
    assert step() == ""
    assert "dodecane" in books.cells(Path("in", OVERVIEW_NAME))["Summary"]


def test_a_write_that_failed_is_tried_again_later(watched, monkeypatch):
    monkeypatch.setattr(module, "_SECONDS_AFTER_A_FAILED_WRITE", 0)
    step = watched(out=Path("out"))
    Path("out").touch()
    books.save("in/a.xlsx")
    assert "could not be written" in step()
    os.remove("out")
    assert "Wrote" in step()


def test_a_folder_that_drops_out_is_awaited(watched, monkeypatch):
    step = watched()
    books.save("in/a.xlsx")
    step()
    with monkeypatch.context() as patch:
        patch.chdir(Path("in"))  # from where there is no "in"
        assert "cannot be reached" in step()
        assert step() == ""
    assert step() == ""
    assert systems() == ["dodecane"]


def test_only_folders_can_be_watched(tmp_path, capsys):
    assert main(["fit", str(books.save(tmp_path / "a.xlsx")), "--watch"]) == 2
    assert "--watch takes folders" in capsys.readouterr().err


def test_the_command_outlives_a_bad_file_and_fits_what_arrives(tmp_path):
    (folder := tmp_path / "in").mkdir()
    with subprocess.Popen(
        [*books.COMMAND, "fit", folder, "--watch", "--jobs", "1"], stdout=subprocess.PIPE, text=True
    ) as process:
        (limit := threading.Timer(300, process.kill)).start()
        try:
            assert "Watching" in process.stdout.readline()
            shutil.move(shutil.make_archive(tmp_path / "bad", "zip", folder), folder / "bad.xlsx")
            assert any("error" in line for line in process.stdout)
            books.save(folder / "a.xlsx")
            assert any("Wrote" in line for line in process.stdout)
        finally:
            limit.cancel()
            process.terminate()
    assert "Summary" in books.cells(folder / "a.fit.xlsx")
