"""Times the interfaces that run in a Python that has been used before: `calls.py FOLDER... -- CALL...`.

Each folder holds a Book.xlsx, and the first only warms Python up. It prints the CPU seconds of each call
on each of the others, as JSON. It runs under any version of xlthermo, so it imports only what a call needs.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import xlthermo

Timed = Callable[[], object]
_BOILING_T, _BOILING_P = 345.0, 1.013  # K and bar
_FEED = 97, 3, 0


def _first_fit(book: Path) -> Any:
    return xlthermo.fit(book).fits[0]


def _feeds(size: int) -> Any:
    return np.random.default_rng(size).dirichlet(np.ones(3), size)


def _function(name: str, *arguments: Any) -> Any:
    from xlthermo.excel.registry import worksheet_functions
    from xlthermo.excel.worksheet import FAULT

    function = next(own for own in worksheet_functions() if own.name == name)
    rows = function(
        *(own if own is None or np.ndim(own) == 2 else [np.ravel(own).tolist()] for own in arguments)
    )
    if str(rows[0][0]).startswith(FAULT):
        sys.exit(str(rows[0][0]))
    return rows


def _liquid(book: Path) -> tuple[Any, ...]:
    """The first arguments of a worksheet function."""
    from xlthermo.excel.parameters import parameter_rows

    fit = _first_fit(book)
    return fit.job.model, list(parameter_rows(fit.parameter_set)), fit.temperatures[0]


def api(book: Path, size: int) -> Timed:
    return lambda: xlthermo.write(xlthermo.fit(book))


def api_load(book: Path, size: int) -> Timed:
    return lambda: xlthermo.load(book)


def api_flash(book: Path, size: int) -> Timed:
    fit, feeds = _first_fit(book), _feeds(size)
    return lambda: [xlthermo.flash(fit, z) for z in feeds]


def api_flash_interval(book: Path, size: int) -> Timed:
    fit, feeds = _first_fit(book), _feeds(size)
    return lambda: [xlthermo.flash(fit, z)[0].low for z in feeds]


def api_flash_boiling(book: Path, size: int) -> Timed:
    fit, feeds = _first_fit(book), _feeds(size)
    return lambda: [xlthermo.flash(fit, z, _BOILING_T, P=_BOILING_P) for z in feeds]


def api_flash_many_boiling(book: Path, size: int) -> Timed:
    fit, feeds = _first_fit(book), _feeds(size)
    return lambda: xlthermo.flash_many(fit, feeds, _BOILING_T, P=_BOILING_P)


def api_flash_many(book: Path, size: int) -> Timed:
    fit, feeds = _first_fit(book), _feeds(size)
    return lambda: xlthermo.flash_many(fit, feeds)


def api_intervals(book: Path, size: int) -> Timed:
    fit, feeds = _first_fit(book), _feeds(size)
    return lambda: xlthermo.flash_many(fit, feeds).low


def _cascades(size: int) -> list[tuple[int, float]]:
    """Stages, and moles of solvent for 100 of the feed."""
    rng = np.random.default_rng(size)
    return list(zip(rng.integers(3, 9, size).tolist(), rng.uniform(10, 40, size).tolist(), strict=True))


def api_extract(book: Path, size: int) -> Timed:
    fit = _first_fit(book)
    return lambda: [
        xlthermo.extract(fit, 100, _FEED, (0, 0, 1), stages=stages, solvent=solvent).recovery
        for stages, solvent in _cascades(size)
    ]


def button(book: Path, size: int) -> Timed:
    """Python's part of a click on Fit."""
    from xlthermo.excel.answers import draw, fit

    return lambda: draw(fit(book, print), book, print)


def button_check(book: Path, size: int) -> Timed:
    from xlthermo.excel.answers import check

    return lambda: check(book)


def function_fit(book: Path, size: int) -> Timed:
    lines = xlthermo.load(book).systems[0].tie_lines
    return lambda: _function("XT_FIT", "NRTL", [sum(line.phases, ()) for line in lines], lines[0].T)


def function_flash(book: Path, size: int) -> Timed:
    liquid, feeds = _liquid(book), _feeds(size)
    return lambda: [_function("XT_FLASH", *liquid, z) for z in feeds]


def function_extract(book: Path, size: int) -> Timed:
    liquid, duties = _liquid(book), xlthermo.load(book).jobs[0].duties
    rows = [
        (own.feed, own.feed_composition, own.solvent_composition, None, own.stages, own.recovery)
        for own in duties
    ]
    return lambda: [_function("XT_EXTRACT", *liquid, *row) for row in rows]


def peer_yaeos(book: Path, size: int) -> Timed:
    """The same feeds and parameters, with no guess."""
    from yaeos import NRTL

    fit, feeds = _first_fit(book), _feeds(size)
    liquid = fit.parameter_set.at(T := fit.temperatures[0])
    model = NRTL(liquid.tau, np.zeros((3, 3)), liquid.alpha)
    return lambda: [model.flash_t(z, T) for z in feeds]


def peer_thermo(book: Path, size: int) -> Timed:
    """FlashVLN, with the same feeds and parameters and its own vapour pressures."""
    import thermo

    fit, feeds = _first_fit(book), _feeds(size)
    own = fit.parameter_set.at(_BOILING_T)
    constants, known = thermo.ChemicalConstantsPackage.from_IDs([one.name for one in own.components])
    state = {"T": _BOILING_T, "P": 1e5, "zs": [1 / 3] * 3, "HeatCapacityGases": known.HeatCapacityGases}
    excess = thermo.NRTL(T=_BOILING_T, xs=state["zs"], tau_as=own.tau.tolist(), alpha_cs=own.alpha.tolist())
    liquid = thermo.GibbsExcessLiquid(
        known.VaporPressures, known.VolumeLiquids, GibbsExcessModel=excess, **state
    )
    flasher = thermo.FlashVLN(constants, known, [liquid, liquid], thermo.IdealGas(**state))
    return lambda: [flasher.flash(T=_BOILING_T, P=1e5 * _BOILING_P, zs=z) for z in feeds.tolist()]


def peer_biosteam(book: Path, size: int) -> Timed:
    """MultiStageEquilibrium, with the same streams and its own edition of modified UNIFAC."""
    import biosteam

    system = xlthermo.load(book).systems[0]
    biosteam.settings.set_thermo([one.name for one in system.components], cache=True)

    def simulate(stages: int, solvent: float) -> None:
        T = system.temperatures[0]
        streams = [biosteam.Stream(None, flow=flow, T=T) for flow in (_FEED, (0, 0, solvent))]
        biosteam.MultiStageEquilibrium(None, N_stages=stages, ins=streams, phases=("L", "l"), T=T).simulate()

    return lambda: [simulate(*own) for own in _cascades(size)]


def _seconds(call: str, folder: Path) -> float:
    timed = globals()[call](folder / "Book.xlsx", int(folder.suffix[1:]))
    start = time.process_time()
    timed()
    return time.process_time() - start


if __name__ == "__main__":
    split = sys.argv.index("--")
    folders = list(map(Path, sys.argv[1:split]))
    print(json.dumps({call: [_seconds(call, own) for own in folders][1:] for call in sys.argv[split + 1 :]}))
