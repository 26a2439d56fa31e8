"""The group method of data handling: a polynomial network that organises itself, layer by layer.

A neuron is a quadratic in two inputs, or a part of one. Each layer tries every pair among the inputs and
the best neurons of the layer before. Neurons are judged by an external criterion, their error on points
that neither they nor the neurons behind them were fitted to, and growth stops when that no longer improves.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from xlthermo.domain.composition import Array

_A, _B, _AB, _AA, _BB = (1, 0), (0, 1), (1, 1), (2, 0), (0, 2)
_FORMS_OF_ONE = ((_A,), (_A, _AA))
_FORMS_OF_TWO = ((_AB,), (_A, _B), (_A, _B, _AB), (_A, _B, _AA), (_A, _B, _BB), (_A, _B, _AB, _AA, _BB))
_MOST_FOLDS = 10
_LUCK = 6.0  # what the best of some twenty tries gains in score by chance, 2 ln 20: a layer must gain more
_RIDGE = 1e-13  # keeps neurons with collinear terms solvable
_EXACT = 1e-18  # errors below this share of the variance are rounding, so the simpler network wins


@dataclass(frozen=True, eq=False)
class Neuron:
    """constant + Σ coefficient · a^i b^j, where a and b are `sources`: neurons, or the numbers of inputs."""

    constant: float
    terms: tuple[tuple[float, tuple[int, int]], ...] = ()
    sources: tuple["Neuron | int", "Neuron | int"] = (0, 0)

    def __call__(self, inputs: Array) -> Array:
        """The output at inputs[input, point]."""
        a, b = (source(inputs) if isinstance(source, Neuron) else inputs[source] for source in self.sources)
        return sum((c * a**i * b**j for c, (i, j) in self.terms), np.full(a.shape, self.constant))

    @property
    def network(self) -> tuple["Neuron", ...]:
        """The neurons behind this one, in the order in which they are needed, then itself."""
        behind = (n for source in self.sources if isinstance(source, Neuron) for n in source.network)
        return (*dict.fromkeys(behind), self)

    @property
    def size(self) -> int:
        """The number of fitted coefficients in the network."""
        return sum(1 + len(neuron.terms) for neuron in self.network)

    def equations(self, output: str, inputs: Sequence[str]) -> Iterator[str]:
        """The network written out, a neuron to an equation."""
        hidden = [(neuron, f"{output}_h{k}") for k, neuron in enumerate(self.network, 1)]
        names: dict[object, str] = dict([*enumerate(inputs), *hidden, (self, output)])
        for neuron in self.network:
            text = f"{names[neuron]} = {neuron.constant:.10g}"
            for coefficient, powers in neuron.terms:
                text += f" {'-' if coefficient < 0 else '+'} {abs(coefficient):.10g}"
                for source, power in zip(neuron.sources, powers, strict=True):
                    text += ("", f"*{names[source]}", f"*{names[source]}^2")[power]
            yield text


# Inputs and neurons, with their values[fold, point] when fitted without each fold, and lastly to all.
_Signals = dict[Neuron | int, Array]


def grow(inputs: Array, target: Array, layers: int = 3, survivors: int = 4) -> Neuron:
    """The output neuron of the network that best predicts target[point] from inputs[input, point]."""
    count, best = len(target), Neuron(float(target.mean()))
    if count < 3 or np.ptp(target) == 0:
        return best
    folds = min(count, _MOST_FOLDS)
    fold = np.argsort(np.lexsort(inputs)) % folds  # interleaved, and the same whatever the rows' order
    training = (fold != np.arange(folds + 1)[:, None]).astype(float)
    best_score = float(_score((training @ target / training.sum(1))[fold], target, 1))
    given: _Signals = {k: np.broadcast_to(row, training.shape) for k, row in enumerate(inputs) if np.ptp(row)}
    signals = given
    for _ in range(layers):
        layer = sorted(_layer(signals, target, training, fold), key=lambda entry: entry[0])[:survivors]
        if not layer or layer[0][0] >= best_score - _LUCK:
            break
        best_score, best, _ = layer[0]
        signals = given | {neuron: values for _, neuron, values in layer}
    return best


def _score(predicted: Array, target: Array, size: int | Array) -> Array:
    """The external criterion, with a charge for each coefficient that is higher where points are few."""
    count = len(target)
    error = np.maximum(((predicted - target) ** 2).mean(-1), _EXACT * target.var())
    return count * np.log(error) + size * max(np.log(count), 3.0) * count / (count - 2)


def _layer(
    signals: _Signals, target: Array, training: Array, fold: np.ndarray
) -> Iterator[tuple[float, Neuron, Array]]:
    """The best neuron on each newest signal, and on each pair that holds one, with its score and values."""
    newest: list[Neuron | int] = [one for one in signals if isinstance(one, Neuron)] or [*signals]
    pairs = [*combinations(newest, 2), *((a, b) for a in newest for b in signals if b not in newest)]
    for sources, all_forms in (([(a, a) for a in newest], _FORMS_OF_ONE), (pairs, _FORMS_OF_TWO)):
        forms = [form for form in all_forms if len(form) + 1 <= training.sum(1).min() - (len(form) > 1)]
        if not sources or not forms:
            continue
        a, b = (np.array([signals[pair[side]] for pair in sources]) for side in (0, 1))
        behind, points = np.array([Neuron(0.0, (), pair).size for pair in sources]), np.arange(len(fold))
        fits = [_regress([a**i * b**j for i, j in form], target, training) for form in forms]
        scores = np.array([_score(y[:, fold, points], target, behind + own.shape[-1]) for _, own, y in fits])
        for k, choice in enumerate(scores.argmin(0)):
            constant, slopes, values = (own[k] for own in fits[choice])
            terms = tuple(zip(slopes.tolist(), forms[choice], strict=True))
            if np.isfinite(scores[choice, k]):
                yield float(scores[choice, k]), Neuron(float(constant), terms, sources[k]), values


def _regress(terms: list[Array], target: Array, training: Array) -> tuple[Array, Array, Array]:
    """Least squares for every candidate and fold at once, on terms[term][candidate, fold, point].

    Gives the constants and slopes as fitted to all points, and the values[candidate, fold, point].
    """
    share = training / training.sum(1, keepdims=True)
    design = np.stack(terms, -2)
    centre = (design * share[:, None]).sum(-1, keepdims=True)
    centred = design - centre
    scale = np.sqrt((centred**2 * share[:, None]).sum(-1, keepdims=True))
    scale = np.where(scale > 1e-12 * np.abs(centre), scale, np.inf)  # a constant term gets no slope
    centred /= scale
    weighted, mean = centred * share[:, None], share @ target
    normal = weighted @ centred.swapaxes(-1, -2) + _RIDGE * np.eye(len(terms))
    slopes = np.linalg.solve(normal, weighted @ (target - mean[:, None])[..., None])
    values = mean[:, None] + (slopes * centred).sum(-2)
    slopes = (slopes / scale)[:, -1, :, 0]
    return mean[-1] - (slopes * centre[:, -1, :, 0]).sum(-1), slopes, values
