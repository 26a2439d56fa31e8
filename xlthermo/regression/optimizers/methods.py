"""The population methods. Rows are members, in the unit cube. A new one is a line in OPTIMIZERS."""

import numpy as np

from xlthermo.domain import Option, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.regression.optimizers.search import MOST_MEMBERS, WORST, Optimizer, Settings

_FORMS = ("inertia", "constriction")
_SCOUTING, _SHORTEST_FLIGHT, _SCOUT_CLAMP = 0.7, 20, 3e-3  # the scouts' share of the rounds, and their limits
_BLEND = 0.5  # how far beyond its parents a child may lie, as a share of their distance
_ACCEPTED = 0.25  # each chain tunes its step so that about this share of its moves is accepted
_STRATEGIES = ("rand1bin", "best1bin", "randtobest1bin", "currenttobest1bin", "best2bin", "rand2bin")


def _reflect(members: Array) -> Array:
    """Fold points back into the unit cube, as if its walls were mirrors."""
    return 1 - np.abs(members % 2 - 1)


class ParticleSwarm(Optimizer):
    """v = χ [W v + c1 r1 (own best − x) + c2 r2 (swarm's best − x)], where the form has either W or χ."""

    own_options = (
        Option("particles", 200, "Size of the swarm.", 2, MOST_MEMBERS),
        Option("scouts", 12, "Fresh swarms that fly first, in the same iterations; 0 for none.", 0, 1000),
        Option("clamp", 0.5, "Top speed at the start, as a share of each parameter's range.", 1e-9, 1),
        Option("final_clamp", 1e-4, "Top speed at the end; it falls geometrically.", 1e-9, 1),
    )

    @classmethod
    def options(cls, typed: Settings) -> tuple[Option, ...]:
        constricted = typed.get("form", _FORMS["constriction" in typed]).strip().casefold() == "constriction"
        return (
            *super().options(typed),
            Option("form", _FORMS[constricted], "How the velocity is held back.", choices=_FORMS),
            Option("constriction", 0.729, "The factor χ on the whole new velocity.", 0.01, 1)
            if constricted
            else Option("inertia", 0.8, "The weight W of the last velocity.", 0, 1),
            Option("c1", 2.05 if constricted else 1.5, "Pull towards the particle's own best.", 0, 10),
            Option("c2", 2.05 if constricted else 2.5, "Pull towards the swarm's best.", 0, 10),
        )

    def run(self, x: Array, settings: Settings) -> tuple[Array, Array]:
        """A swarm commits to one basin early, so short flights scout first, and the last has their finds."""
        scouts = min(settings["scouts"], self.rounds // _SHORTEST_FLIGHT // 2)
        length, finds = int(_SCOUTING * self.rounds) // max(scouts, 1), []
        for _ in range(scouts):
            points, values = self._fly(x, settings, length, max(settings["final_clamp"], _SCOUT_CLAMP))
            finds.append((values.min(), points[values.argmin()]))
            x = self.rng.random(x.shape)
        for k, (_, point) in enumerate(sorted(finds, key=lambda find: find[0])[: len(x)]):
            x[k] = point
        return self._fly(x, settings, self.rounds - scouts * length, settings["final_clamp"])

    def _fly(self, x: Array, settings: Settings, rounds: int, final_clamp: float) -> tuple[Array, Array]:
        own_best, own_values, velocity = x.copy(), self.evaluate(x), np.zeros_like(x)
        inertia, constriction = settings.get("inertia", 1.0), settings.get("constriction", 1.0)
        # With W 0.8, c1 1.5 and c2 2.5 a swarm never settles by itself: the falling clamp settles it.
        for clamp in np.geomspace(settings["clamp"], min(settings["clamp"], final_clamp), rounds - 1):
            (r1, r2), leader = self.rng.random((2, *x.shape)), own_best[own_values.argmin()]
            pull = settings["c1"] * r1 * (own_best - x) + settings["c2"] * r2 * (leader - x)
            velocity = np.clip(constriction * (inertia * velocity + pull), -clamp, clamp)
            x = np.clip(flown := x + velocity, 0, 1)
            velocity[flown != x] *= -0.5  # a bounce, or the swarm sticks to the walls
            better = (values := self.evaluate(x)) < own_values
            own_best[better], own_values[better] = x[better], values[better]
        return own_best, own_values


class GeneticAlgorithm(Optimizer):
    """Real-coded: tournaments, blend crossover, Gaussian mutation and an elite."""

    iterations = 500
    own_options = (
        Option("population", 200, "Individuals in a generation.", 4, MOST_MEMBERS),
        Option("crossover", 0.9, "Chance that a child has two parents.", 0, 1),
        Option("mutation", 0.1, "Chance that a gene mutates.", 0, 1),
        Option("tournament", 3, "Individuals that compete to be a parent.", 1, 100),
        Option("elite", 2, "The best individuals, which live on unchanged.", 0, MOST_MEMBERS),
    )

    def members(self) -> int:
        if self.settings["elite"] >= self.settings["population"]:
            raise XlthermoError("Option elite leaves no room for children. Type less than the population.")
        return self.settings["population"]

    def run(self, x: Array, settings: Settings) -> tuple[Array, Array]:
        rng, size, values = self.rng, len(x), self.evaluate(x)
        for _ in range(self.rounds - 1):
            ranked = values.argsort(kind="stable")
            mother, father = x[ranked[rng.integers(size, size=(settings["tournament"], 2, size)).min(0)]]
            # Half the children blend gene by gene; the rest lie on their parents' line, along valleys.
            on_line, along = rng.random((size, 1)) < 0.5, rng.uniform(-1, 2, (size, 1))
            share = np.where(on_line, along, rng.uniform(-_BLEND, 1 + _BLEND, x.shape))
            children = mother + (rng.random((size, 1)) < settings["crossover"]) * share * (father - mother)
            width = 10 ** rng.uniform(-4, -0.3, (size, 1)) * (rng.random(x.shape) < settings["mutation"])
            children = _reflect(children + width * rng.standard_normal(x.shape))
            found, elite = self.evaluate(children), ranked[: settings["elite"]]
            kept = found.argsort(kind="stable")[: size - len(elite)]
            x, values = np.vstack([x[elite], children[kept]]), np.hstack([values[elite], found[kept]])
        return x, values


class SimulatedAnnealing(Optimizer):
    """Metropolis chains, side by side, under geometric cooling."""

    iterations = 2000
    own_options = (
        Option("chains", 50, "Chains annealed side by side.", 1, MOST_MEMBERS),
        Option("first_temperature", 0.3, "First temperature, as a share of the best cost yet.", 1e-12, 1e6),
        Option("final_temperature", 1e-5, "Last temperature, on the same scale.", 1e-30, 1e6),
        Option("step", 0.3, "First step, as a share of each parameter's range.", 1e-9, 1),
    )

    def run(self, x: Array, settings: Settings) -> tuple[Array, Array]:
        rng, (chains, axes), values = self.rng, x.shape, self.evaluate(x)
        first, final = settings["first_temperature"], settings["final_temperature"]
        best, best_values, step = x.copy(), values.copy(), np.full(chains, settings["step"])
        finite = values[values < WORST]  # their better half gives the scale, as the rest may be penalties
        scale = (np.median(finite) - finite.min() or abs(finite.min()) or 1.0) if len(finite) else 1.0
        for cooling in np.geomspace(first, min(first, final), self.rounds - 1):
            # Random points can cost millions of times the best, which would keep the chains too hot.
            temperature = cooling * (min(scale, self.value) if self.value > 0 else scale)
            # A Cauchy move of one parameter can leap a barrier; a move along the line between two other
            # chains follows a narrow valley. Both are symmetric, as the Metropolis rule needs.
            single = np.arange(axes) == rng.integers(axes, size=(chains, 1))
            leap = single * step[:, None] * rng.standard_cauchy((chains, 1))
            one, other = x[rng.integers(chains, size=(2, chains))]
            glide = (one - other) * 10 ** rng.uniform(-2, 0, (chains, 1))
            leaps = (rng.random(chains) < 0.6) | ~glide.any(1)
            found = self.evaluate(trial := _reflect(x + np.where(leaps[:, None], leap, glide)))
            accepted = found - values <= temperature * rng.standard_exponential(chains)
            x[accepted], values[accepted] = trial[accepted], found[accepted]
            step = np.clip(step * np.exp(0.2 * leaps * (accepted - _ACCEPTED)), 1e-12, 1)
            better = values < best_values
            best[better], best_values[better] = x[better], values[better]
        return best, best_values


class Bees(Optimizer):
    """Foragers search patches around the best sites, while scouts look for new ones. A patch shrinks when
    its foragers find nothing better, and is abandoned when that goes on."""

    own_options = (
        Option("scouts", 20, "Bees that search at random in each round.", 1, MOST_MEMBERS),
        Option("sites", 8, "Sites whose patches are searched.", 1, 200),
        Option("elite_sites", 2, "The best of those sites, which get more foragers.", 0, 200),
        Option("elite_bees", 30, "Foragers at an elite site.", 1, 1000),
        Option("site_bees", 10, "Foragers at any other site.", 1, 1000),
        Option("patch", 0.3, "First size of a patch, as a share of each parameter's range.", 1e-9, 1),
        Option("shrink", 0.8, "Factor on a patch that gave nothing better.", 0.01, 1),
        Option("patience", 20, "Rounds without gain before a site is abandoned.", 1, 10_000),
    )

    def members(self) -> int:
        sites, elite, settings = self.settings["sites"], self.settings["elite_sites"], self.settings
        if elite > sites:
            raise XlthermoError("Option elite_sites is larger than sites. Type at most the number of sites.")
        self.foragers = np.repeat([settings["elite_bees"], settings["site_bees"]], [elite, sites - elite])
        return int(self.foragers.sum()) + settings["scouts"]

    def run(self, x: Array, settings: Settings) -> tuple[Array, Array]:
        rng, values, site_of = self.rng, self.evaluate(x), np.arange(settings["sites"]).repeat(self.foragers)
        patch, idle = np.full(len(x), settings["patch"]), np.zeros(len(x))
        for _ in range(self.rounds - 1):
            # The best site is never abandoned, so that the answer is among the members.
            chosen = np.where((idle >= settings["patience"]) & (values > values.min()), 2 * WORST, values)
            chosen = chosen.argsort(kind="stable")[: settings["sites"]]
            x, values, patch, idle = x[chosen], values[chosen], patch[chosen], idle[chosen]
            # Each forager moves along some of the axes, and at least one.
            draw = rng.random((len(site_of), x.shape[1]))
            moves = draw <= np.maximum(rng.random((len(site_of), 1)) ** 2, draw.min(1, keepdims=True))
            flights = _reflect(x[site_of] + moves * patch[site_of, None] * rng.uniform(-1, 1, draw.shape))
            scouts = rng.random((settings["scouts"], x.shape[1]))
            found, scouted = np.split(self.evaluate(np.vstack([flights, scouts])), [len(flights)])
            winner = np.lexsort((found, site_of))[self.foragers.cumsum() - self.foragers]
            better = found[winner] < values
            x[better], values[better] = flights[winner[better]], found[winner[better]]
            patch = np.minimum(np.where(better, patch / settings["shrink"], patch * settings["shrink"]), 1)
            idle = np.where(better, 0, idle + 1)
            rested = idle >= 2 * settings["patience"]  # the best site, worked out: search it widely again
            patch[rested], idle[rested] = settings["patch"], 0
            x, values = np.vstack([x, scouts]), np.hstack([values, scouted])
            patch, idle = np.r_[patch, [settings["patch"]] * len(scouts)], np.r_[idle, [0] * len(scouts)]
        return x, values


class DifferentialEvolution(Optimizer):
    own_options = (
        Option("population", 100, "Vectors in a generation.", 6, MOST_MEMBERS),
        Option("strategy", _STRATEGIES[0], "How a mutant is made, in SciPy's terms.", choices=_STRATEGIES),
        Option("mutation", 0.5, "The weight F of a difference of two vectors.", 0.01, 1.99),
        Option("crossover", 0.9, "The chance CR that a parameter comes from the mutant.", 0, 1),
    )

    def run(self, x: Array, settings: Settings) -> tuple[Array, Array]:
        from scipy.optimize import differential_evolution  # slow to import, and only this method needs it

        result = differential_evolution(
            lambda columns: self.evaluate(columns.T),
            [(0, 1)] * x.shape[1],
            strategy=settings["strategy"],
            maxiter=self.rounds - 1,
            mutation=settings["mutation"],
            recombination=settings["crossover"],
            init=x,
            seed=self.rng,
            tol=0,
            atol=-1,  # never stop early: budgets are compared
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        return result.population, result.population_energies


OPTIMIZERS: dict[str, type[Optimizer]] = {
    "pso": ParticleSwarm,
    "ga": GeneticAlgorithm,
    "sa": SimulatedAnnealing,
    "bees": Bees,
    "de": DifferentialEvolution,
}
