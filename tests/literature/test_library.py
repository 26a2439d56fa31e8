import hashlib
import random
import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import books
from tests.literature import papers
from tests.literature.papers import archive, butanol_in_water, paper
from tests.test_layers import loaded_by
from xlthermo import load
from xlthermo.cli import main
from xlthermo.domain import XlthermoError
from xlthermo.literature import download, indexing
from xlthermo.literature.library import database, opened
from xlthermo.literature.rows import oriented

THREE = {f"{name}.xml": paper(name, butanol_in_water()) for name in "abc"}


def dois():
    with opened() as library:
        return sorted({entry.doi[8:] for entry in library.holding([papers.SUBSTANCES[papers.WATER][2]])})


def test_an_archive_is_read_once_though_it_holds_each_paper_twice(add, capsys):
    twins = {f"{name}.json": paper(name, butanol_in_water(), as_json=True) for name in "abcd"}
    packed = {"all.tgz": archive(THREE | twins | {"read me.txt": b"words"})}
    assert add(packed) == add(packed) == 0
    said = capsys.readouterr().out
    assert dois() == list("abcd") and "Added 4 papers." in said and "Added 0 papers; 4 read before." in said


def test_a_folder_is_searched_and_a_corrected_paper_replaces_the_old(add, tmp_path):
    add(THREE)
    (tmp_path / "new" / "deep").mkdir(parents=True)
    (tmp_path / "new" / "deep" / "A.XML").write_bytes(paper("a", butanol_in_water(at=310)))
    assert main(["literature", "add", str(tmp_path / "new")]) == 0
    with opened() as library:
        entries = library.holding([papers.SUBSTANCES[papers.BUTANOL][2]])
    assert {row[0] for entry in entries if entry.doi.endswith("a") for row in entry.rows} == {310}


@pytest.mark.parametrize(
    "content, cause",
    [
        (THREE["a.xml"][:-200], "damaged"),
        (b"", "damaged"),
        (b"<html>Not found</html>", "not ThermoML"),
        (b" " * (indexing.PAPER_SIZE.most + 1), "20 MB"),
    ],
    ids=["cut", "empty", "foreign", "oversized"],
)
def test_a_bad_member_is_named_and_the_rest_is_read(add, capsys, content, cause):
    assert add({"all.tar": archive({"bad.xml": content} | THREE, "w")}) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "bad.xml" in line and cause in line and dois() == list("abc")


@pytest.mark.parametrize("mode", ["w", "w:gz", "w:xz", "w:bz2"])
@pytest.mark.parametrize("fault", ["cut", "overwritten"])
def test_a_damaged_archive_is_named_and_leaves_the_library_whole(add, capsys, mode, fault):
    add({"z.xml": paper("z", butanol_in_water())})
    whole = archive(THREE, mode)
    at = whole.find(b"b.xml") if mode == "w" else len(whole) // 2
    assert add({"all.tar": whole[: at + 9] + (b"x" * 40 + whole[at + 49 :] if fault != "cut" else b"")}) == 1
    assert "all.tar" in capsys.readouterr().err and "z" in dois()
    assert add({"all.tar": whole}) == 0 and dois() == list("abcz")


def test_no_damage_to_a_paper_is_a_crash(add):
    rng, content = (
        random.Random(0),
        paper("a", butanol_in_water(), papers.bubble_points([1, 3], [(350, 0.5, 1)])),
    )
    words = [b"0", b"-1", b"1e999", b"", b"x", b"2", b"1e-320"]
    parts = content.replace(b">", b">|").replace(b"<", b"|<").split(b"|")
    texts = [k for k, part in enumerate(parts) if part and part[:1] != b"<"]
    files = {f"{k}.xml": b"".join([*parts[:k], rng.choice(words), *parts[k + 1 :]]) for k in texts}
    assert add(files | {"z.xml": paper("z", butanol_in_water())}) == 1 and "z" in dois()


def test_a_stopped_run_is_taken_up(tmp_path, monkeypatch):
    (path := tmp_path / "all.tgz").write_bytes(archive(THREE))
    monkeypatch.setattr(indexing, "_SECONDS_BETWEEN_COMMITS", -1)

    def stop():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        indexing.add([path], stop)
    assert (*indexing.add([path]), dois()) == ({"read before": 1, "added": 2}, [], list("abc"))


@pytest.mark.parametrize("fault", ["format", "garbage"])
def test_an_unreadable_library_stops_no_workbook_and_is_rebuilt(add, tmp_path, fault):
    add(THREE)
    with closing(sqlite3.connect(database())) as connection:
        connection.execute("PRAGMA user_version = 99")
    if fault == "garbage":
        database().write_bytes(b"not a database" * 100)
    status, (book,) = books.run("check", books.save(tmp_path / "book.xlsx"))
    assert status == 0 and "literature rebuild" in book["problems"][0]["message"]
    assert main(["literature", "rebuild"]) == 0 and dois() == list("abc")


def test_substances_match_by_structure_alone(add, capsys):
    unnamed = papers.SUBSTANCES | {papers.BUTANOL: ("1-butanol", "C4H10O", "")}
    isomer = papers.SUBSTANCES | {papers.BUTANOL: ("1-butanol", "C4H10O", "BTANRVKWQNVYAZ-UHFFFAOYSA-N")}
    others = {
        f"{k}.xml": paper(k, butanol_in_water(), substances=own) for k, own in enumerate([unnamed, isomer])
    }
    add(others | THREE)
    assert main(["literature", "find", "7732-18-5", "n-butanol"]) == 0
    said = capsys.readouterr().out
    assert "10.0000/a" in said and "10.0000/0" not in said and "10.0000/1" not in said


def test_find_starts_a_workbook_that_has_no_problem(add, tmp_path):
    lines = papers.tie_lines([2, 3, 1], [(0.02, 0.01, 0.42, 0.04), (0.023, 0.02, 0.35, 0.07)])
    add({"a.xml": paper("a", lines), "b.xml": paper("b", papers.bubble_points([3, 1], [(353, 0.5, 1.01)]))})
    call = ["literature", "find", "water", "ethanol", "1-butanol", "--out", str(tmp_path / "new.xlsx")]
    assert (main(call), main(call)) == (0, 2)
    study = load(tmp_path / "new.xlsx")
    (system,) = study.systems
    assert not study.problems and "10.0000/a" in system.source
    assert system.tie_lines[0].phases[0] == pytest.approx((0.97, 0.01, 0.02))
    assert [(p.paper, p.pair, p.x, p.P) for p in study.jobs[0].system.measurements] == [
        ("10.0000/b", (0, 1), 0.5, 1.01)
    ]


def test_a_workbook_of_a_pair_has_both_sides_of_its_gap(add, tmp_path):
    add(THREE)
    assert main(["literature", "find", "water", "1-butanol", "--out", str(tmp_path / "new.xlsx")]) == 0
    (job,) = load(tmp_path / "new.xlsx").jobs
    assert sorted(min(point.x) for point in job.system.cloud_points) == pytest.approx(
        [0.019, 0.488], abs=1e-3
    )
    assert {point.paper for point in job.system.measurements} == {"10.0000/b", "10.0000/c"}


def test_a_workbook_of_a_solid_has_its_points(add, tmp_path):
    rows = [(308, 100, 0.00975), (308, 150, 0.01585), (318, 200, 0.02416)]
    add({"a.xml": paper("a", papers.solubilities(rows))})
    assert main(["literature", "find", "naphthalene", "CO2", "--out", str(tmp_path / "new.xlsx")]) == 0
    (system,) = load(tmp_path / "new.xlsx").systems
    assert system.components[1].name == "naphthalene"
    assert [(point.T, point.P, point.y) for point in system.solubilities] == rows


@given(st.permutations(range(4)), st.lists(st.floats(0, 1), min_size=8, max_size=8))
def test_a_tie_line_is_the_same_in_any_order_of_components_and_phases(order, x):
    shuffled = (300.0, *(x[4 + i] for i in order), *(x[i] for i in order))
    assert oriented("tie lines", order, [shuffled]) == oriented("tie lines", range(4), [(300.0, *x)])


@pytest.fixture
def server(monkeypatch):
    """On loopback. It breaks off its first answer half way."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            start = int(self.headers["Range"][6:-1]) if served.resumes else 0
            served.starts.append(start)
            self.send_response(206 if served.resumes else 200)
            self.send_header("Content-Length", len(served.content) - start)
            self.end_headers()
            self.wfile.write(served.content[start : None if served.starts[1:] else len(served.content) // 2])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.content, served.starts, served.resumes = archive(THREE), [], True
        served.url = f"http://127.0.0.1:{served.server_port}/"
        monkeypatch.setattr(download, "URL", served.url)
        monkeypatch.setattr(download, "SIZE", len(served.content))
        monkeypatch.setattr(download, "SHA256", hashlib.sha256(served.content).hexdigest())
        threading.Thread(target=served.serve_forever, args=(0.01,), daemon=True).start()
        yield served
        served.shutdown()


@pytest.mark.parametrize("resumes", [True, False])
def test_a_broken_download_goes_on_and_is_not_repeated(server, capsys, resumes):
    server.resumes = resumes
    assert [main(["literature", "download", "--url", server.url]) for _ in range(3)] == [1, 0, 0]
    assert "Run the command again" in capsys.readouterr().err
    assert server.starts == [0, len(server.content) // 2 if resumes else 0] and dois() == list("abc")


@pytest.mark.parametrize("change", [bytes.upper, lambda content: content[:99], lambda content: 9 * content])
def test_a_download_with_another_checksum_is_deleted(server, library_folder, change):
    server.content, server.starts = change(server.content), [0]
    with pytest.raises(XlthermoError, match="checksum"):
        download.download(server.url)
    assert list(library_folder.iterdir()) == []


@pytest.mark.parametrize("call", ["literature --help", "literature find --help"])
def test_its_help_loads_nothing_heavy(call):
    assert loaded_by(*call.split()) & {"numpy", "pandas", "tqdm", "openpyxl", "lxml"} == set()
