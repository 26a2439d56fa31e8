import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlthermo.run.folders import OVERVIEW_NAME, output_name, survey


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()


def names(*paths):
    return [entry.name.as_posix() for entry in survey(paths).entries]


def test_a_walk_takes_only_the_users_workbooks(tmp_path):
    ours = ["a.fit.xlsx", "B.FIT.XLSM", OVERVIEW_NAME, ".xlthermo/a.xlsx"]
    not_workbooks = ["~$a.xlsx", ".~lock.a.xlsx#", "._a.xlsx", "notes.txt", "old.xls"]
    touch(tmp_path, "a.xlsx", "B.XLSM", "deep/er/misfit.xlsx", *ours, *not_workbooks)
    assert names(tmp_path) == ["B.XLSM", "a.xlsx", "deep/er/misfit.xlsx"]
    (remark,) = survey([tmp_path]).remarks
    assert remark.startswith(f"Passed over {tmp_path / 'old.xls'}: ")


def test_a_pattern_means_the_same_whether_the_shell_expands_it_or_not(tmp_path):
    touch(tmp_path, "a.xlsx", "a.fit.xlsx", "~$a.xlsx", "b.xlsx", OVERVIEW_NAME)
    assert names(tmp_path / "*.xlsx") == names(*sorted(tmp_path.glob("*.xlsx"))) == ["a.xlsx", "b.xlsx"]
    assert names(tmp_path / "a.fit.xlsx") == ["a.fit.xlsx"]


def test_a_workbook_that_is_named_twice_runs_once(tmp_path):
    touch(tmp_path, "in/a.xlsx")
    assert names(tmp_path / "in", tmp_path / "in/../in/a.xlsx", tmp_path) == ["a.xlsx"]


def test_namesakes_are_told_apart_by_their_folders_in_any_order(tmp_path):
    touch(tmp_path, "ali/a.xlsx", "sara/a.xlsx", "sara/b.xlsx")
    assert names(tmp_path / "ali", tmp_path / "sara") == ["ali/a.xlsx", "sara/a.xlsx", "b.xlsx"]
    assert names(tmp_path / "sara/a.xlsx", tmp_path / "ali/a.xlsx") == ["sara/a.xlsx", "ali/a.xlsx"]


@pytest.mark.parametrize(("source", "output"), [("a.xlsx", "a.fit.xlsx"), ("v1.2.XLSM", "v1.2.fit.xlsm")])
def test_output_names(source, output):
    assert output_name(Path("in", source)) == Path("in", output)


_FILES = st.tuples(
    st.lists(st.sampled_from("pq"), max_size=3), st.sampled_from(["a.xlsx", "A.xlsx", "a.xlsm", "a (2).xlsx"])
).map(lambda parts: Path(*parts[0], parts[1]))


@given(st.lists(st.tuples(_FILES, st.booleans()), min_size=1, max_size=8))
def test_no_two_workbooks_share_an_output_and_none_leaves_the_output_folder(files):
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        touch(root, *(file for file, _ in files))
        entries = survey([root / (file.parent if whole else file) for file, whole in files]).entries
        assert all(any((root / file).samefile(entry.source) for entry in entries) for file, _ in files)
    assert len({str(output_name(entry.name)).casefold() for entry in entries}) == len(entries)
    assert not any(entry.name.is_absolute() or ".." in entry.name.parts for entry in entries)


@pytest.mark.parametrize("other", ["a.xlsm", "A.xlsx"])
def test_workbooks_of_one_stem_get_a_folder_each_for_their_figures(tmp_path, other):
    for name in ("a.xlsx", other, "b.xlsx"):
        (tmp_path / name).touch()
    entries = survey([tmp_path]).entries
    if len(entries) < 3:
        pytest.skip("this disk ignores letter case")
    assert [entry.source.name for entry in entries if entry.subfolder == Path()] == ["b.xlsx"]
    assert len({entry.subfolder for entry in entries}) == 3
