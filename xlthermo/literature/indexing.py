"""ThermoML files, folders and tar archives into the library. Nothing is unpacked to disk."""

import hashlib
import lzma
import os
import re
import tarfile
import time
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from more_itertools import map_reduce

from xlthermo.domain import Component, XlthermoError
from xlthermo.domain.literature import Row
from xlthermo.files import write_atomically
from xlthermo.importing.thermoml import read_paper
from xlthermo.literature.library import Library, database, folder, key_of, opened
from xlthermo.literature.rows import Topic, oriented, readings
from xlthermo.workbook import limits

PAPER_SIZE = limits.Limit("a paper's size", 20 * limits.MB, "Published ones are under 10 MB.", in_bytes=True)
_PAPERS, _ARCHIVES = (".xml", ".json"), (".tar", ".tgz", ".gz", ".txz", ".xz", ".bz2")
_SOURCES = "sources.txt"  # outside the database, so that a library of any format can be rebuilt
_SECONDS_BETWEEN_COMMITS = 2.0  # the most work that a stop can lose
_BLOCK, _END_OF_BLOCK = b"<PureOrMixtureData>", b"</PureOrMixtureData>"
_TWO_LIQUIDS = b"<ePhase>Liquid mixture"
_OF_A_PAIR = re.compile(rb"<ePhase>(?:Liquid mixture|Gas|Crystal)|Activity coefficient|Excess molar enthalpy")
_INCHI_KEY = re.compile(r"[A-Z]{14}-[A-Z]{10}-[A-Z]")
_UNREADABLE = (OSError, EOFError, tarfile.TarError, lzma.LZMAError, zlib.error)
Tally = tuple[Counter[str], list[str]]  # the papers by what became of them, and why any file was passed over


def add(paths: Sequence[Path], progress: Callable[[], object] = lambda: None) -> Tally:
    """Index each paper that the library lacks, so that a second call takes up where the first was stopped."""
    counts, faults, committed = Counter[str](), list[str](), time.monotonic()
    read: set[str] = set()  # NIST's archive holds each paper twice, as .xml and as .json
    with opened(create=True) as library:
        sources = dict.fromkeys([*_sources(), *(os.path.abspath(path) for path in paths if path.exists())])
        write_atomically(folder() / _SOURCES, os.fsencode("\n".join(sources)))
        for name, content in (file for path in paths for file in _files(path, faults)):
            if (stem := os.path.splitext(name)[0]) in read:
                continue
            try:
                counts[_add_paper(library, content)] += 1
                read.add(stem)
            except XlthermoError as error:
                faults.append(f"{name}: {error}")
            if time.monotonic() > committed + _SECONDS_BETWEEN_COMMITS:
                library.commit()
                committed = time.monotonic()
            progress()
        library.commit()
    return counts, faults


def rebuild(progress: Callable[[], object] = lambda: None) -> Tally:
    """Index anew all that was ever added. The earlier file is kept, as a source may have gone."""
    if not (sources := _sources()):
        raise XlthermoError(f'Nothing was ever added to "{folder()}". Run `xlthermo literature download`.')
    if database().exists():
        database().replace(database().with_suffix(".old"))
    return add(list(map(Path, sources)), progress)


def _sources() -> list[str]:
    path = folder() / _SOURCES
    return os.fsdecode(path.read_bytes()).splitlines() if path.exists() else []


def _files(path: Path, faults: list[str]) -> Iterator[tuple[str, bytes]]:
    """The name of each paper, and its content up to just past the limit."""
    found = [path]
    if path.is_dir():
        found = sorted(p for p in path.rglob("*") if p.suffix.lower() in _PAPERS + _ARCHIVES and p.is_file())
    for one in found:
        try:
            if not one.is_file():
                faults.append(f"{one}: There is no such file.")
            elif one.suffix.lower() in _ARCHIVES:
                yield from _members(one)
            else:
                with one.open("rb") as file:
                    yield str(one), file.read(PAPER_SIZE.most + 1)
        except _UNREADABLE as error:
            cause = str(error).splitlines()[0].rstrip(":")
            faults.append(f"{one}: It cannot be read to its end ({cause}). Copy or download it again.")


def _members(path: Path) -> Iterator[tuple[str, bytes]]:
    with tarfile.open(path) as archive:
        for member in (own for own in archive if own.isfile() and own.name.lower().endswith(_PAPERS)):
            if file := archive.extractfile(member):
                yield f"{path}: {member.name}", file.read(min(member.size, PAPER_SIZE.most + 1))
        # tarfile takes a damaged header for the end, and a checksum is only checked at the true end.
        rests = iter(partial(archive.fileobj.read, limits.MB), b"")
        if {bool(rest.strip(b"\0")) for rest in rests} != {False}:
            raise tarfile.ReadError("it is cut short, or a member's header is damaged")


def _add_paper(library: Library, content: bytes) -> str:
    """A substance that the file gives by its name alone is passed over, with its mixtures."""
    PAPER_SIZE.check(len(content))
    if library.has(digest := hashlib.sha256(content).digest()):
        return "read before"
    content = _mixtures_only(content)
    limits.XML_MARKS.check(content.count(b"," if content.lstrip()[:1] == b"{" else b"<"))
    paper, series = read_paper(content, uncertainties=False), defaultdict[Topic, set[Row]](set)
    stated = {c.name: paper.listed[k].get("sStandardInChIKey", "") for k, c in paper.components.items()}
    for system in paper.systems:
        keys = [_key(stated[component.name], component.cas) for component in system.components]
        for (kind, numbers), rows in map_reduce(readings(system), lambda r: r[:2], lambda r: r.row).items():
            own = {keys[i]: system.components[i] for i in numbers}
            if "" not in own and len(own) == len(numbers) and (rows := [row for row in rows if row[0] > 0]):
                topic, rows = oriented(kind, list(own), rows)
                series[topic].update(rows)
                for key, component in own.items():
                    library.put_substance(key, component)
    citation = paper.citation or f"Paper {digest.hex()[:8]}"
    library.put(paper.doi, citation, digest, {topic: sorted(rows) for topic, rows in series.items()})
    return "added" if series else "with nothing of use"


def _key(inchi_key: str, cas: str | None) -> str:
    return inchi_key if _INCHI_KEY.fullmatch(inchi_key) else key_of(Component("", cas))


def _mixtures_only(content: bytes) -> bytes:
    """Without the XML blocks that the library has no use for, such as densities. Reading them takes long."""
    head, *blocks = content.split(_BLOCK)
    kept = [head]
    for block in blocks:
        declarations, (_, ended, rest) = block.partition(b"<NumValues>")[0], block.rpartition(_END_OF_BLOCK)
        count = declarations.count(b"<Component>")
        wanted = _OF_A_PAIR.search(declarations) if count == 2 else count > 2 and _TWO_LIQUIDS in declarations
        kept += (_BLOCK, block) if wanted or not ended else (rest,)
    return b"".join(kept)
