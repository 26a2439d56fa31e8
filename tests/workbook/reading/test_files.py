"""Files that are not what they seem, and the limits."""

import io
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.packaging.custom import IntProperty

from tests.workbook.sheets import assert_dodecane, liquid, load, places, rewrite, said, save, second_system
from xlthermo.workbook import limits
from xlthermo.workbook.graft.package import stream
from xlthermo.workbook.loader import load_study
from xlthermo.workbook.reading import cells
from xlthermo.workbook.sheets import FORMAT_PROPERTY, FORMAT_VERSION
from xlthermo.workbook.study import requests

OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500)
TIE_LINES = "xl/worksheets/sheet3.xml"


def zipped(**parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in parts.items():
            archive.writestr(f"{name}.xml", text)
    return content.getvalue()


def refusal(path):
    study = load_study(path)
    (problem,) = study.problems
    assert problem.severity == "error" and not study.systems
    return problem.message


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "empty"),
        (b"System,T\r\na,298\r\n", "CSV"),
        (b"<html><table>", "web page"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(200)), "not an Excel workbook"),
        (OLE + "EncryptedPackage".encode("utf-16-le"), "password"),
        (OLE + "Workbook".encode("utf-16-le"), ".xls format"),
        (zipped(content="<a/>"), ".ods"),
        (zipped(letter="<a/>"), "zip archive"),
        (zipped(letter="<a/>")[:-10], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_workbook(tmp_path, content, reason):
    (tmp_path / "book.xlsx").write_bytes(content)
    assert reason in refusal(tmp_path / "book.xlsx")


def test_no_file(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.xlsx")
    assert "not a file" in refusal(tmp_path)


@given(st.floats(0, 0.999), st.integers(1, 255))
def test_a_damaged_byte_is_refused_or_harmless(tmp_path, where, mask):
    path = save(tmp_path / "book.xlsx", liquid())
    content = bytearray(path.read_bytes())
    content[int(where * len(content))] ^= mask
    path.write_bytes(content)
    study = load_study(path)
    if not places(study):
        assert_dodecane(study)


@pytest.mark.parametrize("part", [TIE_LINES, "xl/workbook.xml", "xl/styles.xml"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_never_expanded(tmp_path, part, encoding):
    def declare(name, xml):
        text = '<!DOCTYPE a [<!ENTITY e "dodecane">]>' + xml.decode().replace("dodecane<", "&e;<")
        return text.encode(encoding) if name == part else xml

    assert "entities" in refusal(rewrite(save(tmp_path / "book.xlsx", liquid()), declare))


def test_a_newer_format(tmp_path):
    def stamp(version):
        return lambda book: book.custom_doc_props.append(IntProperty(FORMAT_PROPERTY, version))

    assert_dodecane(load(tmp_path, liquid(), touch=stamp(FORMAT_VERSION)))
    assert "Upgrade" in said(load(tmp_path, liquid(), touch=stamp(FORMAT_VERSION + 1)))


@pytest.mark.parametrize("numbered_until", [8, 500_000, 1_048_576])
def test_a_sheet_formatted_to_the_last_row_counts_towards_no_limit(tmp_path, monkeypatch, numbered_until):
    empty = b"".join(b'<row r="%d"><c r="B%d" s="0"/></row>' % (n, n) for n in range(8, numbered_until))
    empty += b'<row><c s="0"/><c s="0"/></row>' * (1_048_576 - numbered_until)
    last = b'<row><c t="inlineStr"><is><t>the end</t></is></c></row></sheetData>'
    merged = b'<mergeCells><mergeCell ref="J1:XFD1048576"/></mergeCells>'
    path = save(tmp_path / "book.xlsx", liquid())
    rewrite(
        path,
        lambda name, xml: xml.replace(b"</sheetData>", empty + last + merged) if name == TIE_LINES else xml,
    )
    monkeypatch.setattr(limits, "XML_MARKS", replace(limits.XML_MARKS, most=1_000_000))
    assert_dodecane(load_study(path))
    assert list(cells.read_book(path).grids[2].rows) == [*range(1, 8), 1_048_576]


@pytest.mark.parametrize(
    "name", ["FILE_SIZE", "UNPACKED_SIZE", "PARTS", "XML_SIZE", "XML_MARKS", "ROWS", "CELLS", "JOBS"]
)
def test_each_limit_refuses_by_name(tmp_path, monkeypatch, name):
    limit = replace(getattr(limits, name), most=1)
    monkeypatch.setattr(requests if name == "JOBS" else limits, name, limit)
    assert limit.what in refusal(save(tmp_path / "book.xlsx", liquid()))


def test_too_many_tie_lines_refuse_only_their_system(tmp_path):
    tables = second_system(liquid())
    tables["Tie lines"] += [tables["Tie lines"][1]] * limits.ROWS_PER_SYSTEM.most
    study = load(tmp_path, tables)
    assert places(study) == ["Tie lines!A2"] and "1,006 rows" in said(study)
    assert [system.name for system in study.systems] == ["other"]


@pytest.mark.parametrize(
    ("shown_as", "read"),
    [("0.0%", "percent"), ('0.0" %"', "number"), ('0.0 "days"', "number"), ("[Red]0.00E+00", "number"),
     ("General", "number"), (r"0.0\ \m", "number"), ("d-mmm", "date"), ("[$-409]DD.MM.YY", "date"),
     ("[h]:mm", "date")],
)  # fmt: skip
def test_a_number_format_tells_dates_and_per_cent(tmp_path, shown_as, read):
    def touch(book):
        book["Systems"]["E2"].number_format = shown_as

    cell = cells.read_book(save(tmp_path / "book.xlsx", liquid(), touch=touch)).grids[1].rows[2][5]
    assert ("percent" if cell.percent else "number" if cell.value == 298.2 else "date") == read


@given(st.sets(st.integers(1, 300), max_size=6), st.integers(60, 900))
def test_no_filled_row_is_cut_out_with_the_empty_ones(filled, size):
    values = {n: b"<v>1</v>" if n % 2 else b'<f t="shared" si="0"/>' for n in filled}
    xml = b"".join(b'<row r="%d"><c s="1">%s</c></row>' % (n, values.get(n, b"")) for n in range(1, 301))
    anchor = b"<from><a:row>1</a:row></from><to><a:row>2</a:row></to>"
    xml = b'<sheet xmlns:a="a"><sheetData>%s</sheetData><rowBreaks/>%s</sheet>' % (xml, anchor)
    chunks = (cells._without_empty_rows(xml[k : k + size]) for k in range(0, len(xml), size))
    assert {int(row.get("r")) for row in stream(chunks, "row") if row.find("c/*") is not None} == filled
