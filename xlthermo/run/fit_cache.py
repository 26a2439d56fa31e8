"""The fits of the last run. The same jobs give the same numbers, so they need not be fitted again."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass

from more_itertools import map_reduce

from xlthermo.domain import Fit, Job, Place, Placed

Group = tuple[Job, ...]


class FitCache:
    """Holds one study's worth. A job compares by all that it holds: data, properties, bounds and feeds."""

    def __init__(self) -> None:
        self._by_system: dict[str, list[tuple[Group, Sequence[Fit]]]] = {}

    def fits_of(self, group: Group) -> Sequence[Fit] | None:
        held = self._by_system.get(group[0].system.name, ())
        return next((fits for jobs, fits in held if jobs == group and _still_true(fits, jobs, group)), None)

    def hold_only(self, solved: Iterable[tuple[Group, Sequence[Fit]]]) -> None:
        """A failure is not kept, because its cause may pass, as a lack of memory does."""
        sound = (pair for pair in solved if all(fit.status != "failed" for fit in pair[1]))
        self._by_system = map_reduce(sound, lambda pair: pair[0][0].system.name)


def _still_true(fits: Sequence[Fit], then: Group, now: Group) -> bool:
    """Jobs compare without their cells and their systems' findings, but the fits repeat both."""
    if [job.system.findings for job in then] != [job.system.findings for job in now]:
        return False
    named = {(finding.sheet, finding.cell) for fit in fits for finding in fit.findings if finding.cell}
    moved = (old for old, new in zip(_places(then), _places(now), strict=True) if old and old != new)
    return not named or named.isdisjoint((old.sheet, cell) for old in moved for cell in old.cells.values())


def _places(value: object) -> Iterator[Place | None]:
    """Where each row that a value holds was typed."""
    if isinstance(value, Placed):
        yield value.place
    if is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in fields(value) if field.compare)
    for member in value if isinstance(value, tuple) else ():
        yield from _places(member)
