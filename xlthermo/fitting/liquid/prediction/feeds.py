"""Flashes of the user's feeds, in the system's basis, with their intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import combinations

import numpy as np
from more_itertools import map_reduce

from xlthermo.domain import Component, Feed, Fractions, XlthermoError
from xlthermo.domain.composition import Array, Indices, Mask, basis_masses, normalise, to_mole
from xlthermo.equilibrium import flash_many
from xlthermo.fitting.liquid.boiling_intervals import beyond_bubble_points, boiling_limits, pressure_error
from xlthermo.fitting.liquid.prediction.predictor import Predictor, holds
from xlthermo.fitting.liquid.results import FlashedFeed, Phase
from xlthermo.models.activity.base import TINY
from xlthermo.models.vapor import Gas, VaporModel

NOT_CONVERGED = "The flash of this feed did not converge. Change the feed slightly, or take another fit."
_MOST_LIQUIDS = 3  # the arrays have room for these, so that their shape seldom depends on the feeds
_BATCH = 1024  # feeds whose intervals are worked out at a time, so that the arrays stay in the cache


@lru_cache(maxsize=16)
def _vapor_model(components: tuple[Component, ...], T: float) -> VaporModel:
    """Remembered, since choosing the curves takes a fifth of a single flash."""
    return VaporModel.for_temperatures(components, np.array([T]))


@dataclass(frozen=True, eq=False)
class Flashes:
    """The liquids of feeds z[feed, component] at T [K]: `fractions`[feed, phase], x[feed, phase, component].

    They come richest in component 1 first, and all of an absent one's numbers are 0. A feed whose flash did
    not converge has none. `low` and `high` are like x, or None where nothing was fitted. They are worked out
    when they are first asked for. With a `gas`, the last phase is the vapour.
    """

    T: float
    z: Array
    fractions: Array
    x: Array
    predictor: Predictor
    gas: Gas | None = None

    @classmethod
    def of(cls, predictor: Predictor, T: float, z: Array, P: float | Array | None = None) -> "Flashes":
        masses, values = basis_masses(predictor.measured.system), predictor.parameter_set
        gas = None if P is None else _vapor_model(tuple(values.components), T).gas(T, P)
        split = flash_many(values.at(T), to_mole(z.T, masses), gas)
        room = max(len(split.fractions), min(len(masses), _MOST_LIQUIDS))
        amounts = np.zeros((len(z), room + bool(gas), len(masses)))
        amounts[:, : len(split.fractions)] = (split.x * split.fractions).T * masses
        if split.vapor is not None:
            amounts[:, -1] = split.vapor.T * masses
        totals = amounts.sum(2)
        x = amounts / np.maximum(totals, TINY)[..., None]
        order = np.arange(len(z))[:, None], np.lexsort(-x[:, :room].transpose(2, 0, 1)[::-1])
        x[:, :room], totals[:, :room] = x[order], totals[order]
        return cls(T, z, totals / np.maximum(totals.sum(1, keepdims=True), TINY), x, predictor, gas)

    @property
    def low(self) -> Array | None:
        return self._limits and self._limits[0][0]

    @property
    def high(self) -> Array | None:
        return self._limits and self._limits[0][1]

    @cached_property
    def _kinds(self) -> Indices:
        """Twice each feed's count of liquids, and 1 more for a vapour."""
        return 2 * (self.fractions > 0).sum(1) - (bool(self.gas) & (self.fractions[:, -1] > 0))

    @cached_property
    def _batches(self) -> list[tuple[Indices, list[int], Array]]:
        """Feeds that form the same phases, their positions, and their tie lines [i, end, side × feed].

        Three liquids count as the sides of their triangle, and one as a line through it like the nearest.
        """
        batches, through = [], self.predictor.measured.through
        for kind in sorted(set(self._kinds.tolist()) - {0}):
            (alike,), (count, vapors) = (self._kinds == kind).nonzero(), divmod(kind, 2)
            formed = [*range(count), *[-1] * vapors]
            for feeds in (alike[start : start + _BATCH] for start in range(0, len(alike), _BATCH)):
                w = self.x[feeds[:, None], formed].T
                lines = w[:, _sides(count)].reshape(len(w), 2, -1) if count > 1 else through(w[:, 0])
                batches.append((feeds, formed, lines))
        return batches

    def _of_found_phases(self) -> tuple[Array, Mask]:
        """Low and high [2, feed, phase, component], and the feeds whose count of liquids is uncertain."""
        predictor, T = self.predictor, self.T
        found, uncertain = np.zeros((2, *self.x.shape)), np.zeros(len(self.z), bool)
        for feeds, formed, lines in self._batches:
            z, places = self.z[feeds].T, (feeds[:, None], formed)
            if self.gas and -1 in formed:
                amounts = self.x[places].T * self.fractions[places].T
                own = boiling_limits(predictor, T, self.gas.take(feeds), amounts, lines[..., : len(feeds)])
            elif len(formed) == 1:
                own, uncertain[feeds] = predictor.of_one_liquid(T, z, lines)
            else:
                sides = _sides(len(formed))
                low, high = np.reshape(predictor.intervals(T, lines) or (), (2, len(z), *sides.shape, -1))
                own = np.array([(low[:, sides == p].min(1), high[:, sides == p].max(1)) for p in formed])
                own = own.transpose(1, 2, 0, 3)
                uncertain[feeds] = holds(own[0], own[1], z)
            found[:, *places] = own.transpose(0, 3, 2, 1)
        return found * (self.z > 0)[:, None], uncertain  # what the feed lacks, no phase can hold

    def _widen(self, limits: Array, feeds: Indices, other: "Flashes") -> None:
        """Let each phase of `other` flashes of these feeds lie within the limits of the nearest own one."""
        (lower, higher), (k, p) = other._of_found_phases()[0], other.fractions.nonzero()
        # Fractions differ by less than 2 in all, so a phase of the same state comes first.
        unlike = np.eye(self.x.shape[1])[-1] != np.eye(other.x.shape[1])[-1, p, None]
        apart = np.abs(self.x[feeds[k]] - other.x[k, p, None]).sum(2) + 2 * unlike
        nearest = feeds[k], np.where(self.fractions[feeds[k]] > 0, apart, np.inf).argmin(1)
        np.minimum.at(limits[0], nearest, lower[k, p])
        np.maximum.at(limits[1], nearest, higher[k, p])

    @cached_property
    @np.errstate(all="ignore")
    def _limits(self) -> tuple[Array, Mask] | None:
        """With a gas, they also hold the phases that form at pressures within the error of the model's.

        Those are taken at each end of that range and, by bisection, nearer to where they first appear.
        """
        if self.predictor.root is None:
            return None
        limits, uncertain = self._of_found_phases()
        if not self.gas:
            return limits, uncertain
        error = pressure_error(
            self.predictor, self.T, self.gas, self.z.T, (self.x.T * self.fractions.T)[:, :-1]
        )
        share = np.tile(1.0 * (self._kinds > 0), (2, 1))  # of the error, downwards and upwards
        for step in (1 / 2, 1 / 4, 1 / 8, 1 / 16):
            side, feeds = ((share > 0) & (share <= 1)).nonzero()
            P = (self.gas.P * np.exp([[-1], [1]] * share * error))[side, feeds]
            other = Flashes.of(self.predictor, self.T, self.z[feeds], P)
            differs = (other._kinds != self._kinds[feeds]) & (other._kinds > 0)
            self._widen(limits, feeds, replace(other, fractions=other.fractions * differs[:, None]))
            share[side, feeds] += np.where(differs, -step, step)
            uncertain[feeds[differs]] = True
            if not ((share > 0) & (share < 1)).any():
                break
        return limits, uncertain

    def _limit(self, side: int, k: int, p: int) -> Fractions | None:
        return self._limits and tuple(self._limits[0][side, k, p].tolist())

    def _phase(self, k: int, p: int, beyond: tuple[str, ...], at_once: bool) -> Phase:
        limits = (partial(self._limit, side, k, p) for side in (0, 1))
        low, high = (limit() if at_once else limit for limit in limits)
        x = tuple(self.x[k, p].tolist())
        return Phase(float(self.fractions[k, p]), x, low, high, beyond, "vapor" if p < 0 else "liquid")

    def each(self, feeds: Sequence[Feed], at_once: bool = True) -> list[FlashedFeed]:
        """The answer to each of the feeds that were flashed.

        Unless `at_once`, a phase's limits are worked out when they are read, and no split is uncertain.
        """
        found = [FlashedFeed(feed, (), NOT_CONVERGED) for feed in feeds]
        for positions, formed, lines in self._batches:
            remarks = self.predictor.measured.extrapolation(self.T, lines)
            for place, k in enumerate(positions.tolist()):
                beyond = tuple(dict.fromkeys(w for own in remarks[place :: len(positions)] for w in own))
                if -1 in formed:
                    beyond = (*(beyond if 1 in formed else ()), *beyond_bubble_points(self.predictor, self.T))
                phases = [self._phase(k, p, beyond, at_once) for p in formed]
                vapor = phases.pop() if -1 in formed else None
                uncertain = bool(at_once and self._limits and self._limits[1][k])
                found[k] = FlashedFeed(feeds[k], tuple(phases), "", beyond, uncertain, vapor)
        return found


def _sides(count: int) -> Indices:
    """The two liquids [end, side] of each tie line among this many."""
    return np.array(list(combinations(range(count), 2))).T


def flash_feeds(predictor: Predictor, feeds: Sequence[Feed]) -> tuple[FlashedFeed, ...]:
    """It raises nothing: a feed without an answer has a `failure`."""
    by_T = map_reduce(range(len(feeds)), lambda k: (feeds[k].T, feeds[k].P is not None))
    found: dict[int, FlashedFeed] = {}
    for (T, may_boil), positions in by_T.items():
        own, count = [feeds[k] for k in positions], len(predictor.parameter_set.components)
        try:
            if any(len(feed.z) != count or min(feed.z) < 0 or not sum(feed.z) > 0 for feed in own):
                raise XlthermoError(f"A feed of this system needs {count} fractions, none of them negative.")
            P = np.array([feed.P for feed in own]) if may_boil else None
            flashed = Flashes.of(predictor, T, normalise(np.array([feed.z for feed in own]).T).T, P).each(own)
        except XlthermoError as error:
            flashed = [FlashedFeed(feed, (), str(error)) for feed in own]
        found |= zip(positions, flashed, strict=True)
    return tuple(found[k] for k in range(len(feeds)))
