"""The worksheet function that designs an extraction."""

from math import inf
from typing import Any, cast

import numpy as np

from xlthermo.domain import TIE_LINE_MODEL, Component, Duty, Scheme, System, TieLine, XlthermoError
from xlthermo.excel.liquid_functions import (
    BASIS,
    LIQUID,
    read_fractions,
    read_kelvin,
    read_liquid,
    read_masses,
)
from xlthermo.excel.parameters import SEVERITIES
from xlthermo.excel.worksheet import BLANK, FAULT, Cells, Returned, labelled_text, worksheet_function
from xlthermo.extraction import ModelEquilibrium, design_extraction, design_from_tie_lines


@worksheet_function(
    **LIQUID
    | {
        "model": f'{LIQUID["model"]}, or "{TIE_LINE_MODEL}" to design from the measurements',
        "parameters": f"{LIQUID['parameters']}. For tie lines, six columns: I 1 to I 3, then II 1 to II 3",
    },
    feed="The feed's flow, in any unit",
    F="The feed's mole fractions. Component 2 is the solute",
    S="The solvent's mole fractions",
    solvent="The solvent's flow, in the feed's unit. Give two of solvent, stages and recovery",
    stages="The number of equilibrium stages, up to 100",
    recovery="The share of the feed's solute that does not leave in the raffinate, such as 0.95. "
    "Alone, it gives the minimum solvent",
    M=f"{BASIS}, and flows are by mass",
    scheme='Optional. "countercurrent", which is the default, or "crosscurrent"',
    raffinate="Optional. In place of recovery: the solute's fraction in the raffinate, on the scale of F",
    times_minimum="Optional. In place of solvent: its flow as a multiple of the minimum, such as 1.5",
    efficiency="Optional. Theoretical stages over real ones, such as 0.7",
)
def extract(
    model: Cells,
    parameters: Cells,
    T: Cells,
    feed: Cells,
    F: Cells,
    S: Cells,
    solvent: Cells = BLANK,
    stages: Cells = BLANK,
    recovery: Cells = BLANK,
    M: Cells = BLANK,
    scheme: Cells = BLANK,
    raffinate: Cells = BLANK,
    times_minimum: Cells = BLANK,
    efficiency: Cells = BLANK,
) -> Returned:
    """Designs an extraction. Gives labelled rows: solvent, stages, recovery, minimum solvent and products."""
    n = len(F.numbers())
    fed, added = (tuple(read_fractions(x.name, x.numbers(n)[:, None])[:, 0].tolist()) for x in (F, S))
    duty = Duty(
        read_kelvin(T),
        feed.number(),
        fed,
        added,
        _optional(solvent),
        cast(int | None, _optional(stages)),  # the design refuses a number that is not whole
        _share(recovery),
        "countercurrent" if scheme.blank else cast(Scheme, scheme.text().casefold()),
        raffinate=None if raffinate.blank else raffinate.number() / (100 if F.numbers().sum() > 2 else 1),
        times_minimum=_optional(times_minimum),
        efficiency=_share(efficiency),
    )
    if model.text().casefold() == TIE_LINE_MODEL:
        design = design_from_tie_lines(_measured(parameters, duty.T), duty)
    else:
        equilibrium = ModelEquilibrium(read_liquid(model, parameters, T, n), read_masses(M, n))
        design = design_extraction(equilibrium, duty)
    if design.failure:
        return [[part] for _, part in labelled_text("", FAULT + design.failure)]
    rows: list[Any] = [("solvent", design.solvent), ("stages", design.stages), ("recovery", design.recovery)]
    rows += [("minimum solvent", design.minimum_solvent), ("extract purity", design.purity)]
    rows.append(("solvent lost", design.solvent_loss))
    for name, stream in (("raffinate", design.raffinate), ("extract", design.extract)):
        rows.append((name, stream.flow, *stream.x) if stream else (name,))
    rows += [row for row in parameters.rows if row[0] in SEVERITIES]  # what XT_FIT said of these parameters
    for text in (*design.warnings, *design.extrapolated):
        rows += labelled_text("warning", text)
    if duty.asks == "stages":
        rows.append(("theoretical stages", design.theoretical_stages))
    if design.real_stages:
        rows.append(("real stages", design.real_stages))
    for name in ("solvent", "stages", "recovery"):
        if ends := getattr(design, f"{name}_interval"):
            rows.append((f"{name} interval", *(end if end < inf else "no limit" for end in ends)))
    return rows


def _optional(cells: Cells) -> float | None:
    return None if cells.blank else cells.number()


def _share(cells: Cells) -> float | None:
    """A number above 1 can only be in per cent."""
    share = _optional(cells)
    return share / 100 if share and share > 1 else share


def _measured(cells: Cells, T: float) -> System:
    table = cells.filled().matrix()
    if table.shape[1] != 6:
        raise XlthermoError(f"{cells.name} must have six columns: I 1 to I 3, then II 1 to II 3.")
    first, second = (read_fractions(cells.name, phase).T.tolist() for phase in np.split(table.T, 2))
    lines = tuple(TieLine(T, (tuple(one), tuple(other))) for one, other in zip(first, second, strict=True))
    return System("", tuple(map(Component, ("carrier", "solute", "solvent"))), T, tie_lines=lines)
