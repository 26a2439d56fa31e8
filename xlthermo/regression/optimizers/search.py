"""What every optimizer works on: a cost over the unit cube, with a record of the search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from xlthermo.domain import Option, XlthermoError
from xlthermo.domain.composition import Array

Cost = Callable[[Array], Array]
Settings = Mapping[str, Any]

MOST_MEMBERS, MOST_ITERATIONS, MOST_EVALUATIONS = 5_000, 20_000, 2_000_000
_HISTORY_POINTS = 100
WORST = 1e100  # stands for a cost that is not finite: it loses every comparison, and has a finite square


class Optimizer(ABC):
    """A population method. Its first option is its number of `members`, which it evaluates in each round.

    After `minimise`, `x` is the best point met and `value` its cost: infinite, with no history, if no point
    had a finite one. `history` is (evaluations, best value so far). `population` holds the members' best
    points, best first.
    """

    own_options: tuple[Option, ...]
    iterations = 1000

    @classmethod
    def options(cls, typed: Settings) -> tuple[Option, ...]:
        """They may depend on what the user typed."""
        return (
            *cls.own_options,
            Option("iterations", cls.iterations, "Rounds of the search.", 1, MOST_ITERATIONS),
            Option("evaluations", 0, "A budget that replaces iterations; 0 for none.", 0, MOST_EVALUATIONS),
            Option("polish", True, "Refine the optimizer's answer. With no, it is reported as it is."),
        )

    def __init__(self, name: str, settings: Settings) -> None:
        """A setting that is left out takes its default. Refuses those that ask for too long a search."""
        self.settings = {one.name: settings.get(one.name, one.default) for one in self.options(settings)}
        members, budget = self.members(), self.settings["evaluations"]
        self.rounds = rounds = budget // members if budget else self.settings["iterations"]
        if members > MOST_MEMBERS:
            fault = f"{members:,} members; the limit is {MOST_MEMBERS:,}. Type fewer."
        elif rounds < 1:
            fault = f"fewer evaluations than its {members:,} members. Type more evaluations."
        elif rounds > MOST_ITERATIONS:
            fault = f"{rounds:,} iterations; the limit is {MOST_ITERATIONS:,}. Type fewer evaluations."
        elif rounds * members > MOST_EVALUATIONS:
            fault = (
                f"{rounds * members:,} evaluations ({members:,} members × {rounds:,} iterations); "
                f"the limit is {MOST_EVALUATIONS:,}. Type a smaller population or fewer iterations."
            )
        else:
            return
        raise XlthermoError(f"These options give {name} {fault}")

    def members(self) -> int:
        """Raises XlthermoError for settings that contradict each other."""
        return self.settings[self.own_options[0].name]

    @abstractmethod
    def run(self, x: Array, settings: Settings) -> tuple[Array, Array]:
        """From the first population x[member, axis]: the members' best points, and their values."""

    def minimise(self, cost: Cost, low: Array, high: Array, rng: np.random.Generator, starts: Array) -> None:
        self.cost, self.low, self.high, self.rng = cost, low, high, rng
        self.x, self.value, self._evaluations = (low + high) / 2, np.inf, 0
        self._trace = trace = list[tuple[int, float]]()
        first = rng.random((self.members(), len(low)))
        first[: len(starts)] = np.clip((starts - low) / np.where(high > low, high - low, 1.0), 0, 1)
        members, values = self.run(first, self.settings)
        self.population = self._in_box(members[values.argsort(kind="stable")])
        if len(trace) > _HISTORY_POINTS:  # thinned so that the fast early fall keeps its detail
            trace = [trace[round(k**2 * (len(trace) - 1))] for k in np.linspace(0, 1, _HISTORY_POINTS)]
        self.history = tuple(dict.fromkeys(trace))

    def _in_box(self, members: Array) -> Array:
        return np.clip(self.low + members * (self.high - self.low), self.low, self.high)

    def evaluate(self, members: Array) -> Array:
        values = np.asarray(self.cost(points := self._in_box(members)), float)
        values = np.where(np.isfinite(values), np.minimum(values, WORST), WORST)
        self._evaluations += len(members)
        if values.min() < min(self.value, WORST):
            self.x, self.value = points[values.argmin()], float(values.min())
        if np.isfinite(self.value):
            self._trace.append((self._evaluations, self.value))
        return values
