"""The library on disk: one SQLite file, with a row for each paper's measurements of one kind on a mixture."""

import os
import sqlite3
import struct
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import chain, combinations
from pathlib import Path

from platformdirs import user_data_path

from xlthermo.domain import Component, System, XlthermoError
from xlthermo.domain.literature import Published, Row
from xlthermo.literature.rows import Topic, as_system, oriented
from xlthermo.properties.identity import cas_of, identify

FORMAT = 1  # rises when the tables change, or what is read into them
_MOST_COMPONENTS = 5  # of a mixture that is sought
_WAIT = 30.0  # seconds, for another program's writing to end
_SCHEMA = f"""
BEGIN;
CREATE TABLE papers (id INTEGER PRIMARY KEY, name TEXT UNIQUE, doi TEXT, citation TEXT, digest BLOB UNIQUE);
CREATE TABLE substances (key TEXT PRIMARY KEY, name TEXT, M REAL);
CREATE TABLE series (
    paper INTEGER REFERENCES papers ON DELETE CASCADE, mixture TEXT, keys TEXT, kind TEXT, rows BLOB);
CREATE INDEX by_mixture ON series (mixture);
CREATE INDEX by_paper ON series (paper);
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_SELECT = "SELECT doi, citation, kind, keys, rows FROM series JOIN papers ON paper = id"


def folder() -> Path:
    named = os.environ.get("XLTHERMO_LITERATURE")
    return Path(named).expanduser() if named else user_data_path("xlthermo", False) / "literature"


def database() -> Path:
    return folder() / "library.sqlite"


def key_of(component: Component) -> str:
    """Its InChIKey, or else its CAS number. It is "" where its name could mean several substances."""
    try:
        substance = identify(component)
    except XlthermoError:
        return ""
    return substance.inchi_key or substance.cas


class Library(sqlite3.Connection):
    """Entries come with their substances in the order in which they were asked for."""

    def count(self) -> int:
        """The papers that hold anything of use."""
        return self.execute("SELECT count(DISTINCT paper) FROM series").fetchone()[0]

    def has(self, digest: bytes) -> bool:
        return bool(self.execute("SELECT 1 FROM papers WHERE digest = ?", (digest,)).fetchone())

    def put(self, doi: str, citation: str, digest: bytes, series: dict[Topic, list[Row]]) -> None:
        """A paper, with the digest of its file. It replaces an earlier version."""
        run, name = self.execute, doi.casefold() or digest.hex()
        run("DELETE FROM papers WHERE name = ?", (name,))
        paper = run("INSERT INTO papers VALUES (NULL, ?, ?, ?, ?)", (name, doi, citation, digest)).lastrowid
        for (kind, keys), rows in series.items():
            packed = struct.pack(f"<{len(rows) * len(rows[0])}d", *chain.from_iterable(rows))
            values = paper, _mixture(keys), " ".join(keys), kind, packed
            run("INSERT INTO series VALUES (?, ?, ?, ?, ?)", values)

    def put_substance(self, key: str, component: Component) -> None:
        """The first paper that gives a substance names it."""
        self.execute("INSERT OR IGNORE INTO substances VALUES (?, ?, ?)", (key, component.name, component.M))

    def substance(self, key: str) -> Component:
        name, M = self.execute("SELECT name, M FROM substances WHERE key = ?", (key,)).fetchone()
        return Component(name, M=M)

    def system(self, entry: Published) -> System:
        components = tuple(replace(self.substance(key), cas=cas_of(key)) for key in entry.components)
        return as_system(entry.kind, components, entry.rows, entry.citation)

    def of_mixtures(self, keys: Sequence[str]) -> list[Published]:
        """On any mixture of these substances alone."""
        names = [_mixture(own) for n in range(2, _MOST_COMPONENTS + 1) for own in combinations(keys, n)]
        return self._entries(keys, f"mixture IN ({', '.join('?' * len(names))})", names)

    def holding(self, keys: Sequence[str]) -> list[Published]:
        """On any mixture that holds all of these substances."""
        tests = ["instr(mixture, ?)"] * len(keys)
        return self._entries(keys, " AND ".join(["1", *tests]), [f" {key} " for key in keys])

    def _entries(self, asked: Sequence[str], condition: str, values: Sequence[str]) -> list[Published]:
        query, found = f"{_SELECT} WHERE {condition} ORDER BY name, kind, keys", []
        for doi, citation, kind, text, packed in self.execute(query, values):
            keys = text.split()
            order, width = [*asked, *keys], 1 + 2 * len(keys) if kind == "tie lines" else 3
            rows = list(struct.iter_unpack(f"<{width}d", packed))
            (_, places), rows = oriented(kind, list(map(order.index, keys)), rows)
            found.append(Published("", doi, citation, kind, tuple(order[k] for k in places), tuple(rows)))
        return found


def _mixture(keys: Iterable[str]) -> str:
    return f" {' '.join(sorted(keys))} "


@contextmanager
def opened(create: bool = False) -> Iterator[Library]:
    """What is not committed by the end is undone. Any fault of the file is raised as XlthermoError."""
    path = database()
    try:
        if create:
            path.parent.mkdir(parents=True, exist_ok=True)
        elif not path.exists():
            raise XlthermoError("There is no library yet. Run `xlthermo literature download` first.")
        with closing(sqlite3.connect(path, timeout=_WAIT, factory=Library)) as library:
            library.execute("PRAGMA foreign_keys = ON")
            if create and not library.execute("SELECT 1 FROM sqlite_master").fetchone():
                library.executescript(_SCHEMA)
            if (found := library.execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
                raise sqlite3.DatabaseError(f"it has format {found}, and this xlthermo reads format {FORMAT}")
            yield library
    except (OSError, sqlite3.OperationalError) as error:
        raise XlthermoError(
            f'The library in "{path.parent}" cannot be used ({error}). Check that the folder can be written '
            "and has room, or name another in XLTHERMO_LITERATURE."
        ) from error
    except (sqlite3.Error, struct.error) as error:
        raise XlthermoError(
            f'The library in "{path.parent}" cannot be read ({error}). Run `xlthermo literature rebuild`.'
        ) from error
