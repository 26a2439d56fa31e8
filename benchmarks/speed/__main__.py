"""Time and memory of each feature through each interface, at its usual size and at ten times that.

Times are CPU seconds on one core, so other programs hardly change them. It needs Linux or macOS, and the
extra `test`; a peer is timed if it is installed. With --beside, another checkout takes turns with this one.
"""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import common
from benchmarks.speed.cases import CASES, Case

_FACTOR = 10
_INTERFACES = ("command", "api", "button", "function")
_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024  # in the units of ru_maxrss
# A process inherits its parent's peak memory, so a small one starts it.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(source: Path, folder: Path, *words: str | Path) -> Run:
    """Python with the xlthermo of a checkout, one core, and a library of literature of its own."""
    own = {"PYTHONPATH": str(source), "LOKY_MAX_CPU_COUNT": "1", "XLTHERMO_LITERATURE": f"{folder}-library"}
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-P", *words]
    done = subprocess.run(command, cwd=folder, env=os.environ | own, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, words))} failed:\n{(done.stdout + done.stderr)[-2000:]}")
    output, _, used = done.stdout.rstrip().rpartition("\n")
    seconds, peak = map(float, used.split())
    return Run(seconds, peak / _MB, output)


def measure(case: Case, source: Path, folders: list[Path]) -> dict[str, list[float]]:
    """The seconds of each interface, and "MB", at both sizes. The first folder is for warming up."""
    figures = {}
    if case.command:
        runs = [run(source, folder, "-m", "xlthermo", *case.command) for folder in folders[1:]]
        figures = {"command": [own.seconds for own in runs], "MB": [own.megabytes for own in runs]}
    calls = [call for call in case.calls if not call.startswith("peer_") or find_spec(call[len("peer_") :])]
    if calls:
        called = run(source, folders[0], Path(__file__).with_name("calls.py"), *folders, "--", *calls)
        seconds = json.loads(called.output.splitlines()[-1])
        figures = {"MB": [called.megabytes]} | figures | {k.partition("_")[0]: v for k, v in seconds.items()}
    return figures


def shown(values: list[float] | np.ndarray, digits: int = 2) -> str:
    return "→".join(np.format_float_positional(value, digits, False, False, "-") for value in values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("features", nargs="*", help="time only those whose names hold one of these words")
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT", help="give times over that checkout's")
    parser.add_argument("--seed", type=int, default=0, help="of the made-up inputs (default: 0)")
    args = parser.parse_args()
    sources = [common.ROOT, *filter(None, [args.beside and args.beside.resolve()])]
    for source in sources:
        compileall.compile_dir(source / "xlthermo", quiet=1)  # as an installation does

    def row(case: Case) -> list[str]:
        rng = np.random.default_rng(args.seed)
        with tempfile.TemporaryDirectory() as scratch:
            sizes = case.size, case.size, _FACTOR * case.size
            folders = [Path(scratch, f"{k}.{size}") for k, size in enumerate(sizes)]
            for folder, size in zip(folders, sizes, strict=True):
                folder.mkdir()
                case.write(folder, rng, size)
            own, *others = (measure(case, source, folders) for source in sources)
        for other in others:
            own = {key: np.divide(own[key], other[key]).tolist() for key in own if key != "peer"}
        name = case.calls[-1].removeprefix("peer_") if "peer" in own else ""
        peer = name and f"{shown(np.divide(own['api'], own['peer']))} of {name}"
        times = (shown(own.get(interface, [])) for interface in _INTERFACES)
        return [case.feature, f"{case.size:,} {case.unit}", *times, shown(own["MB"], 3), peer]

    words = [word.casefold() for word in args.features] or [""]
    common.print_machine()
    common.print_table(
        f"Over those of {args.beside}." if args.beside else "CPU seconds, and peak memory.",
        ("feature", "usual size", "command", "API", "button", "function", "MB", "API beside a peer"),
        (row(case) for case in CASES if any(word in case.feature.casefold() for word in words)),
    )


if __name__ == "__main__":
    main()
