import os
import shutil
import sys
from pathlib import Path

import pytest

from tests import books
from xlthermo.files import BLANK_SEAL
from xlthermo.report.json_report import workbook_json
from xlthermo.run import batch, resume
from xlthermo.run.folders import OVERVIEW_NAME
from xlthermo.run.runner import Lost, Runner


@pytest.fixture(autouse=True)
def two_namesakes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    books.save("in/p/a.xlsx", books.dodecane("first"))
    books.save("in/q/a.xlsx", books.dodecane("second"))


def fitted(*arguments):
    """The systems that a run of the folder fits anew."""
    _, workbooks = books.fit("in", *arguments)
    return [book["fits"][0]["system"] for book in workbooks if not book.get("unchanged")]


def test_bad_files_cost_only_themselves_and_one_summary_covers_all():
    Path("in/cut short.xlsx").write_bytes(Path("in/p/a.xlsx").read_bytes()[:900])
    Path("in/text.xlsx").write_text("T,x\n298,0.1\n")
    Path("in/locked with a password.xlsx").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(2000))
    status, workbooks = books.fit("in", "--out", "out")
    *bad, first, second = workbooks
    assert status == 1
    assert [(len(book["problems"]), book["output"]) for book in bad] == [(1, None)] * 3
    assert sorted(Path("out").rglob("*.xlsx")) == [
        Path(first["output"]),
        Path(second["output"]),
        Path("out", OVERVIEW_NAME),
    ]
    overview = books.cells(Path("out", OVERVIEW_NAME))
    assert {"first", "second", "inconsistent"} <= set(overview["Summary"])
    assert pytest.approx(first["fits"][0]["rmsd"]) in overview["Summary"]
    assert {book["path"] for book in workbooks} <= set(overview["Workbooks"])
    assert {book["problems"][0]["message"] for book in bad} <= set(overview["Problems"])


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only text as a name")
def test_a_name_whose_bytes_are_no_text_is_in_the_summary_too():
    os.rename("in/p/a.xlsx", os.fsdecode(b"in/p/caf\xe9.xlsx"))
    assert books.fit("in")[0] == 0
    assert any("in/p/caf" in str(cell) for cell in books.cells(Path("in", OVERVIEW_NAME))["Workbooks"])


def test_the_numbers_do_not_depend_on_the_count_of_cores():
    books.save("in/searched.xlsx", books.dodecane(fits=books.quick_fits(2)))
    (status, alone), (_, shared) = (books.fit("in", "--out", f"out{jobs}", jobs=jobs) for jobs in (1, 2))
    assert (status, sum(len(book["fits"]) for book in alone)) == (0, 4)
    assert books.numbers(shared) == books.numbers(alone)


@pytest.mark.parametrize("where", [(), ("--out", "in/out"), ("--in-place",)])
def test_a_second_run_writes_no_workbook_again_and_reports_the_same(where):
    _, first = books.fit("in", *where)
    stamps = [os.stat(book["output"]).st_mtime_ns for book in first]
    os.utime("in/q/a.xlsx", ns=(stamps[1], stamps[1]))  # a date is no change of content
    _, second = books.fit("in", *where)
    assert second == [book | {"unchanged": True} for book in first]
    assert [os.stat(book["output"]).st_mtime_ns for book in second] == stamps


def test_whatever_changed_is_fitted_again(monkeypatch):
    assert fitted() == ["first", "second"]
    shutil.copy2("in/p/a.xlsx", "dated")
    shutil.copystat("dated", books.save("in/p/a.xlsx", books.dodecane("fixed")))
    assert fitted() == ["fixed"]
    os.remove("in/q/a.fit.xlsx")
    assert fitted() == ["second"]
    Path("in/p/a.fit.xlsx").write_bytes(b"damaged")
    assert fitted() == ["fixed"]
    next(Path("in/q/.xlthermo").iterdir()).write_text("[1")
    assert fitted() == ["second"]
    assert fitted("--force") == ["fixed", "second"]
    monkeypatch.setattr(batch, "_installation", lambda: "a later version")
    assert fitted() == ["fixed", "second"]
    assert fitted() == []


def test_an_installation_changes_with_each_upgrade_and_not_with_use(monkeypatch):
    (libraries := Path("site-packages")).mkdir()
    (source := libraries / "xlthermo/run/resume.py").parent.mkdir(parents=True)
    source.touch()
    (library := libraries / "numpy-2.0.dist-info").mkdir()
    os.utime(libraries, (0, 0))
    monkeypatch.setattr(resume, "__file__", str(source))
    monkeypatch.setattr(sys, "path", [str(libraries), "missing.zip", *sys.path])
    first = resume.installation()
    for folder in (libraries, source.parent):
        (folder / "__pycache__").mkdir()
        (folder / "__pycache__" / "a.pyc").touch()
    assert resume.installation() == first
    library.rename(libraries / "numpy-2.1.dist-info")
    os.utime(libraries, (0, 0))  # some disks and installers leave a folder's date as it was
    second = resume.installation()
    os.utime(source, (0, 0))
    assert len({first, second, resume.installation()}) == 3


def test_results_that_cannot_be_described_cost_only_their_workbook(monkeypatch):
    def describe(outcome, output):
        assert not outcome.fits or outcome.fits[0].job.system.name != "first"
        return workbook_json(outcome, output)

    monkeypatch.setattr("xlthermo.report.json_report.workbook_json", describe)
    status, (first, second) = books.fit("in")
    assert status == 1 and "AssertionError" in first["problems"][0]["message"]
    assert second["output"] and second["fits"]


def test_figures_are_part_of_what_a_run_must_leave_behind(monkeypatch):
    monkeypatch.setattr(
        "xlthermo.report.figures.figure_files", lambda *_: ({"a.svg": BLANK_SEAL.encode()}, [])
    )
    fitted()
    assert fitted("--figures", "figures") == ["first", "second"]
    shutil.rmtree("figures/q")
    assert fitted("--figures", "figures") == ["second"]


def test_exports_are_part_of_it_too_and_namesakes_keep_their_own():
    shutil.copy("in/p/a.xlsx", "in/p/a.xlsm")
    fitted()
    _, workbooks = books.fit("in", "--export", "export")
    exports = [Path(path) for book in workbooks for path in book["exports"]]
    assert sorted(exports) == sorted(path for path in Path("export").rglob("*") if path.is_file())
    assert sum(path.suffix == ".inp" for path in exports) == 3
    assert fitted("--export", "export") == []
    exports[-1].unlink()
    assert fitted("--export", "export") == ["second"]


def test_a_job_that_lost_its_worker_fails_alone_and_is_tried_again_next_time(monkeypatch):
    class Unlucky(Runner):
        def run_all(self, calls):
            for call in calls:
                yield Lost("It died.") if call.args[0][0].system.name == "doomed" else call()

    books.save("in/p/a.xlsx", books.dodecane("doomed", "spared"))
    with monkeypatch.context() as patch:
        patch.setattr("xlthermo.run.batch.local_runner", lambda _: Unlucky())
        status, (book, _) = books.fit("in")
    assert status == 1
    assert [(fit["status"], fit["reasons"] == ["It died."]) for fit in book["fits"]] == [
        ("failed", True),
        ("inconsistent", False),
    ]
    assert fitted() == ["doomed"]
