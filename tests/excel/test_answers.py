"""Python's replies to the macros' requests."""

import os
import re
import shutil
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from tests import books
from xlthermo.excel.answers import answer_request
from xlthermo.excel.exchange import PROTOCOL, REQUEST, Reply, scratch_folder, sweep
from xlthermo.run.runner import Runner
from xlthermo.workbook.graft import readable

NAMES = st.lists(st.text(st.characters(exclude_characters="/"), min_size=1), max_size=3).map(tuple)


@pytest.fixture
def folder(home, monkeypatch):
    monkeypatch.setattr("xlthermo.excel.answers._runner", lambda _: Runner())
    with scratch_folder() as path:
        yield path


def answer(folder, action):
    (folder / REQUEST).write_text(f"{PROTOCOL} {action}\n")
    return answer_request(folder)


@given(st.builds(Reply, st.text(), st.text(), st.just("C7"), NAMES, NAMES, NAMES, NAMES))
def test_any_reply_is_one_line_of_ascii(reply):
    assert re.fullmatch("[ -~\t]*", reply.line()) and Reply.parse(reply.line()) == reply


def test_check_goes_to_the_first_error_and_counts_what_does_not_fit_in_the_box(folder):
    tables = books.dodecane()
    for line in tables["Tie lines"]:
        line["I 2"] = "much"
    books.save(folder / "snapshot.xlsx", tables)
    reply = answer(folder, "check")
    assert (reply.sheet, reply.cell, reply.fresh) == ("Tie lines", "C2", ())
    assert reply.message.startswith("Error in Tie lines, cell C2: ") and len(reply.message) < 1000
    assert reply.message.count("Error in") + int(re.search(r"And (\d+) more", reply.message)[1]) >= 6


@pytest.mark.parametrize("action", ["fit", "check"])
def test_a_workbook_with_a_password_gets_a_sentence_and_no_sheets(folder, action):
    (folder / "snapshot.xlsm").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))
    reply = answer(folder, action)
    assert "password" in reply.message and "snapshot" not in reply.message and not reply.fresh


def test_only_old_snapshots_are_swept_away(folder):
    old, recent = (books.save(folder.with_name(name) / "snapshot.xlsx") for name in ("1", "2"))
    os.utime(old.parent, (0, 0))
    sweep()
    assert not old.parent.exists() and recent.exists()


def test_result_sheets_that_cannot_show_whether_they_were_typed_on_are_not_replaced_in_silence(folder):
    shutil.copy(
        Path(__file__).parents[1] / "released/stored/format-1/energies.xlsx", folder / "snapshot.xlsx"
    )
    reply = answer(folder, "fit")
    assert "Summary" in reply.earlier and "Whatever you had typed on the result sheets" in reply.message


def test_where_two_charts_share_a_file_any_result_sheet_may_be_in_use(folder):
    snapshot = books.save(folder / "snapshot.xlsx")
    books.fit(snapshot, "--in-place")
    assert answer(folder, "fit").in_use == ()
    with readable(snapshot) as package:
        links = "xl/drawings/_rels/drawing2.xml.rels"
        package.write(links, re.sub(rb"chart\d+\.xml", b"chart1.xml", package.read(links)))
        content = package.to_bytes()
    snapshot.write_bytes(content)
    reply = answer(folder, "fit")
    assert "Summary" in reply.in_use and set(reply.in_use) == set(reply.earlier)


def test_of_the_sheets_that_were_set_aside_only_those_that_a_formula_needs_are_in_use(folder):
    with xlsxwriter.Workbook(folder / "snapshot.xlsx") as book:
        book.add_worksheet("Own").write_formula("A1", "=aside_0!A1")
        book.add_worksheet("aside_0").write_formula("A1", "=aside_1!A1")
        book.add_worksheet("aside_1")
        book.add_worksheet("aside_2")
    assert answer(folder, "references aside_").in_use == ("aside_0", "aside_1")
