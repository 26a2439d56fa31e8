"""Which workbooks a call means, and where the results of each go."""

import glob
import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

from more_itertools import ilen, longest_common_prefix, map_reduce

from xlthermo.domain import XlthermoError
from xlthermo.files import origin, present, proven_origin

_OVERVIEW_STEM = "xlthermo-summary"
OVERVIEW_NAME = f"{_OVERVIEW_STEM}.xlsx"
_WORKBOOKS = (".xlsx", ".xlsm")
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods")
_MARK = ".fit"
_LONGEST_TAG = 40  # characters of a folder's name that tell a namesake's files apart
_OUTPUT = re.compile(r"\.fit( \(kept \d+\))?$", re.IGNORECASE)
# Each system and language adds words of its own to a copy's name: "a.fit - Copy", "a.fit (1)", "a.fit-PC2".
_PERHAPS_A_COPY = re.compile(r"\.fit[\W_]", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """A workbook to work on. `name` is a relative path that no other entry has, in any letter case.

    Its figures and exports go into `subfolder`. One that this run has `seen` before is fitted again only if
    it has changed, whatever became of it then.
    """

    source: Path
    name: Path
    in_folder: bool
    subfolder: Path = Path()
    seen: bool = False


@dataclass(frozen=True)
class Survey:
    """What some paths hold. `remarks` name what was passed over; `refusals` say why a folder gave nothing."""

    entries: list[Entry]
    folders: list[Path]
    remarks: list[str]
    refusals: dict[Path, str]


def output_name(source: Path) -> Path:
    """NAME.fit.xlsx, or NAME.fit.xlsm for a workbook with macros."""
    return source.parent / f"{source.stem}{_MARK}{'.xlsm' if source.suffix.lower() == '.xlsm' else '.xlsx'}"


def is_output(path: Path) -> bool:
    """Whether the file is a NAME.fit.xlsx, or a copy of one."""
    if _OUTPUT.search(path.stem):
        return True
    if _PERHAPS_A_COPY.search(path.stem):
        from xlthermo.workbook.graft import result_sheet_names

        with suppress(XlthermoError):
            return bool(result_sheet_names(path))
    return False


def output_of(source: Path) -> Path:
    """The output beside a workbook. One that is an output itself is refreshed."""
    return source if is_output(source) else output_name(source)


def output_in(place: Path, source: Path) -> Path:
    """The output of a workbook that is to be written as if it lay at `place`."""
    if os.path.realpath(place) == os.path.realpath(source):
        return output_of(source)

    def path(stem: str) -> Path:
        return place if stem == place.stem and is_output(source) else output_name(place.with_stem(stem))

    def claims(stem: str) -> set[str | None]:
        return {proven_origin(present(path(stem)), path(stem).name)}

    return path(unclaimed_stem(place.stem, source, origin(source, place.parent), claims))


def unclaimed_stem(stem: str, source: Path, ours: str, claims: Callable[[str], set[str | None]]) -> str:
    """The name for a workbook's files where a namesake's may lie: the one that it had, or else a free one.

    `claims` gives the origins of the files that go by a name.
    """
    stems = (stem, f"{stem} ({Path(os.path.abspath(source)).parent.name[:_LONGEST_TAG]})", f"{stem} ({ours})")
    claimed = {stem: claims(stem) - {None} for stem in stems}
    return min(stems, key=lambda stem: (bool(claimed[stem] - {ours}), ours not in claimed[stem]))


def survey(paths: Sequence[Path], *, may_be_empty: bool = False) -> Survey:
    """Every workbook among the paths and below them, once each, in a fixed order."""
    named = dict.fromkeys(match for path in paths for match in _matches(path)).keys()
    folders = [path for path in named if os.path.isdir(path)]
    entries: dict[str, Entry] = {}
    other_formats, refusals = [], dict[Path, str]()
    for path in named:
        if path not in folders:
            if not _is_companion(path, named):
                entries.setdefault(os.path.realpath(path), Entry(path, Path(path.name), in_folder=False))
            continue
        files = [file for file in _walk(path, refusals) if is_users(file)]
        books = [file for file in files if file.suffix.lower() in _WORKBOOKS]
        other_formats += [file for file in files if file.suffix.lower() in _OTHER_SPREADSHEETS]
        for book in books:
            entries.setdefault(os.path.realpath(book), Entry(book, book.relative_to(path), in_folder=True))
        if not (books or may_be_empty):
            refusals.setdefault(path, "This folder holds no workbook (.xlsx or .xlsm) to work on.")
    remarks = [f"Passed over {path}: save it as .xlsx, or use `xlthermo import`." for path in other_formats]
    return Survey(_apart(entries.values()), folders, remarks, refusals)


def _matches(path: Path) -> list[Path]:
    """Windows' shells leave a pattern such as *.xlsx to the program."""
    if os.path.lexists(path):
        return [path]
    return [Path(match) for match in sorted(glob.glob(str(path))) if is_users(Path(match))] or [path]


def _is_companion(path: Path, named: Set[Path]) -> bool:
    """A shell's *.xlsx also names the lock files and the outputs of the workbooks that it means."""
    if is_users(path):
        return False
    if path.name.startswith(_OVERVIEW_STEM):
        return len(named) > 1
    sources = (path.name.removeprefix("~$"), path.name.rpartition(_MARK)[0] + path.suffix)
    return any(path.parent / name in named for name in sources if name != path.name)


def _walk(top: Path, refusals: dict[Path, str]) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        refusals[Path(error.filename)] = f"This folder cannot be read: {error.strerror}."

    for folder, subfolders, names in os.walk(top, onerror=refuse):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        yield from (Path(folder, name) for name in sorted(names))


def is_users(path: Path | str) -> bool:
    """Whether a file is neither hidden, nor a lock file, nor an output of ours."""
    return not (Path(path).name.lower().startswith((".", "~$", _OVERVIEW_STEM)) or is_output(Path(path)))


def _key(name: Path) -> Path:
    return Path(str(output_name(name)).casefold())  # Windows and macOS ignore letter case


def _apart(entries: Collection[Entry]) -> list[Entry]:
    """Name namesakes by the folders that they came from, or failing that by a number."""
    ways = {entry: Path(os.path.abspath(entry.source)).parts for entry in entries}
    namesakes = map_reduce(entries, lambda entry: _key(entry.name), ways.__getitem__)
    named: dict[Path, Entry] = {}
    for entry, way in ways.items():
        name = entry.name
        if len(rivals := namesakes[_key(name)]) > 1:
            shared = ilen(longest_common_prefix(rivals)) or 1  # a drive is never part of a name
            name = Path(*way[min(shared, len(way) - len(name.parts)) :])
        numbered = (name.with_stem(f"{name.stem} ({number})") for number in count(2))
        name = next(each for each in chain([name], numbered) if _key(each) not in named)
        named[_key(name)] = replace(entry, name=name)
    # Figures and exports go by the stem, so those of a.xlsx and a.xlsm get a folder each.
    stems = Counter(map(_stem, named.values()))
    return [replace(e, subfolder=e.name if stems[_stem(e)] > 1 else e.name.parent) for e in named.values()]


def _stem(entry: Entry) -> str:
    return str(entry.name.parent / entry.source.stem).casefold()
