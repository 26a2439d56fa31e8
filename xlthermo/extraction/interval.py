"""How the uncertainty of the distribution ratios carries through to the answer.

The error in a component's ratio is systematic: it has one sign on every stage. The components' errors
count as independent, and the cascade is solved anew at their likeliest mix on either side. Where it would
lose a liquid on the way there, the slopes are followed straight on.
"""

from contextlib import suppress
from dataclasses import replace
from math import exp, expm1, inf
from typing import Any

import numpy as np

from xlthermo.domain.composition import Array, normalise
from xlthermo.equilibrium.flash import rachford_rice
from xlthermo.extraction.cascade import Cascade, balanced, sensitivities
from xlthermo.extraction.continuation import with_offsets
from xlthermo.extraction.duties import SOLUTE
from xlthermo.extraction.equilibrium import EXTRACT, RAFFINATE
from xlthermo.extraction.results import ExtractionDesign, NoDesign
from xlthermo.extraction.sizing import Search, theoretical_stages

_NUDGE = 1e-3  # the share of an error with which its effect's slope is measured
_NO_EFFECT = 1e-15


def with_intervals(design: ExtractionDesign, cascade: Cascade) -> ExtractionDesign:
    if (errors := cascade.extractor.equilibrium.distribution_error(normalise(cascade.flows))) is None:
        return design
    alone = np.eye(len(errors))[..., None] * errors
    slopes = np.array([sensitivities(cascade, _offsets(cascade, _NUDGE * own))[0] for own in alone]) / _NUDGE
    spread = max(float(np.linalg.norm(slopes)), _NO_EFFECT)
    worse, asks = errors * slopes[:, None] / spread, design.duty.asks
    sides = {sign: _offsets(cascade, sign * worse) for sign in (-1, 1)}
    found: dict[str, Any] = {"next_feed": _next_feed(cascade, alone[SOLUTE])}
    if asks != "minimum":
        ends = [_recovery(cascade, offsets, sign * spread) for sign, offsets in sides.items()]
        found["recovery_interval"] = _span(cascade.recovery, ends)
    if asks in ("solvent", "minimum"):
        flow = design.solvent or design.minimum_solvent or 0
        ends = [flow * _flow_factor(cascade, offsets, sign * spread) for sign, offsets in sides.items()]
        found["solvent_interval"] = _span(flow, ends)
    if asks == "stages":
        ends = [0.0, inf]
        for side, offsets in enumerate(sides.values()):
            shifted = replace(cascade.extractor, offsets=offsets)
            with suppress(NoDesign):
                ends[side] = theoretical_stages(Search(shifted, cascade.ratio))
        found["stages_interval"] = _span(design.theoretical_stages or 0, ends)
    return replace(design, **found)


def _span(value: float, ends: list[float]) -> tuple[float, float]:
    return float(min(value, *ends)), float(max(value, *ends))


def _offsets(cascade: Cascade, ln_errors: Array) -> Array:
    """The gaps that give each stage's tie line distribution ratios off by these [i, stage].

    The tie line keeps its midpoint. Near the plait point a small gap moves the ratios far.
    """
    ln_masses = np.log(cascade.extractor.equilibrium.masses)[:, None, None]
    ln_w = cascade.ln_x + ln_masses - np.logaddexp.reduce(cascade.ln_x + ln_masses, 0)
    ln_K = ln_w[:, EXTRACT] - ln_w[:, RAFFINATE] + ln_errors
    share = rachford_rice(np.exp(ln_w).mean(1), np.exp(ln_K))
    raffinate = np.logaddexp.reduce(ln_w, 1) - np.log(1 - share + share * np.exp(ln_K))
    return replace(cascade, ln_flows=np.stack([raffinate, raffinate + ln_K], 1) - ln_masses).gaps


def _recovery(cascade: Cascade, offsets: Array, straight: float) -> float:
    """At the cascade's flow. `straight` is the change of ln_left by its slope."""
    (shifted, done), own = with_offsets(cascade, offsets), cascade.ln_loss
    losses = [shifted.ln_loss] if done else [shifted.ln_loss, min(own + straight, max(own, 0.0))]
    return 0 - expm1(max(losses) if straight > 0 else min(losses))


def _flow_factor(cascade: Cascade, offsets: Array, straight: float) -> float:
    """By how much the flow must change to meet the target. `straight` is as above."""
    shifted, done = with_offsets(cascade, offsets, cascade.ln_left)
    if done:
        return shifted.ratio / cascade.ratio
    slope = max(abs(sensitivities(cascade)[1]), _NO_EFFECT)
    return inf if straight > 0 else min(exp(straight / slope), shifted.ratio / cascade.ratio)


def _next_feed(cascade: Cascade, errors: Array) -> tuple[float, ...]:
    """The midpoint of the stage on which these errors of the solute's ratio count most."""
    nudged = (cascade.ln_factors + _NUDGE * errors * own for own in np.eye(cascade.stages))
    ln_losses = np.array([balanced(cascade.extractor, cascade.ratio, own).ln_loss for own in nudged])
    # A new tie line removes a share of the error that grows with the error itself.
    stage = np.argmax(np.abs(ln_losses - cascade.ln_loss) * errors[SOLUTE])
    return tuple(normalise(cascade.flows[..., stage]).mean(1).round(12).tolist())
