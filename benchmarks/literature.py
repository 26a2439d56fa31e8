"""The library of literature: what indexing an archive costs, what the library adds to a fit's time, and how
often a published set is contradicted by the other papers, as it stands and with every value a tenth.

Published sets hold real mistakes, so not every one that is contradicted is a false alarm. Times are CPU
times. The library is built in a temporary folder. It runs on Linux.
"""

import argparse
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from lxml import etree

from benchmarks import common
from xlthermo.domain.literature import Measured, Row
from xlthermo.literature.consensus import REACHES, dissent, estimates
from xlthermo.literature.library import opened

_RUNS = 4  # of the fit, of which the quickest counts


def decompress_and_parse(path: Path) -> float:
    start = time.process_time()
    with tarfile.open(path) as archive:
        for member in archive:
            if member.name.endswith(".xml") and (file := archive.extractfile(member)):
                etree.fromstring(file.read())
    return time.process_time() - start


def command(library: Path, *arguments: str | Path) -> float:
    before, environment = sum(os.times()[2:4]), os.environ | {"XLTHERMO_LITERATURE": str(library)}
    subprocess.run(
        [sys.executable, "-m", "xlthermo", *arguments], env=environment, capture_output=True, check=True
    )
    return sum(os.times()[2:4]) - before


def contradictions() -> list[list[object]]:
    alike: dict[tuple[Measured, tuple], list[tuple[Row, ...]]] = defaultdict(list)
    with opened() as library:
        for entry in library.holding([]):
            alike[entry.kind, entry.components].append(entry.rows)
    counts: dict[Measured, Counter[str]] = {kind: Counter() for kind in REACHES}
    for (kind, _), papers in alike.items():
        for k, rows in enumerate(papers if kind in REACHES and len(papers) > 2 else ()):
            others = papers[:k] + papers[k + 1 :]
            if np.isfinite(estimates(kind, rows, others)).sum(1).max() >= 2:
                slipped = [(T, condition, value / 10) for T, condition, value in rows]
                named = (bool(dissent(kind, own, others)) for own in (rows, slipped))
                counts[kind].update(dict(zip(("sets", "named", "slipped"), (1, *named), strict=True)))
    return [[kind, *map(int, own.values())] for kind, own in counts.items() if own]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path, help="a tar archive of ThermoML files")
    parser.add_argument("book", type=Path, help="a workbook of substances that the archive has")
    args = parser.parse_args()
    common.print_machine()
    with tempfile.TemporaryDirectory() as folder:
        library, none = Path(folder, "library"), Path(folder, "none")
        seconds = command(library, "literature", "add", args.archive)
        mb, floor = (
            resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3,
            decompress_and_parse(args.archive),
        )
        header = ["decompress and parse [s]", "index [s]", "ratio", "memory [MB]"]
        common.print_table("Indexing", header, [[floor, seconds, seconds / floor, mb]])
        fit = ("fit", args.book, "--out", folder, "--jobs", "1")
        times = np.min([[command(own, *fit) for own in (none, library)] for _ in range(_RUNS)], 0)
        header = ["no library [s]", "library [s]", "ratio"]
        common.print_table("A default fit", header, [[*times, times[1] / times[0]]])
        os.environ["XLTHERMO_LITERATURE"] = str(library)
        header = ["kind", "sets with two papers near", "contradicted", "contradicted at a tenth"]
        common.print_table("Each paper against the others", header, contradictions())


if __name__ == "__main__":
    main()
