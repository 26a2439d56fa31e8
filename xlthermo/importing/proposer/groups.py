"""Which columns make one composition, by their headers and by their sums."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from xlthermo.importing import words
from xlthermo.importing.ordering import MOST_COMPONENTS, ROUNDING
from xlthermo.importing.proposer.blocks import Block, called
from xlthermo.importing.proposer.heads import Head
from xlthermo.importing.proposer.layout import Row
from xlthermo.importing.proposer.notation import Notation

_NEARLY_ALL = 0.65  # of the rows: two of three, so that one slip in a short table decides nothing
_AFFIXES = (r"(?P<phase>\w+)[ .:-]+(?P<name>.+)", r"(?P<name>.+[a-z])[ .:-]?(?P<phase>(?<=\W)\w+|[A-Z]\w*)")
_SAMPLE = 60  # rows that are enough to tell sums by


@dataclass(eq=False)
class Group:
    """The columns of a composition. Its numbers times `factor` are fractions; `whole` if they sum to 1."""

    heads: list[Head]
    factor: float = 1.0
    whole: bool = False

    @property
    def phase(self) -> str:
        return self.heads[0].phase

    @property
    def symbol(self) -> str:
        return self.heads[0].symbol

    def scale(self, head: Head) -> float:
        return (head.notation.scale or 1) * self.factor if self.whole else head.notation.scale or self.factor

    def fractions(self, row: Row) -> list[float | None]:
        numbers = ((row.numbers.get(head.place), self.scale(head)) for head in self.heads)
        return [n and n.value * (0.01 if "%" in n.unit else scale) for n, scale in numbers]


def groups_of(block: Block, shares: Sequence[Head]) -> list[Group]:
    """In the order of the columns. Those that belong to no composition are in none."""
    told = block.draft.hints.columns
    if {head.digits for head in shares} == {"11", "12", "21", "22"} and not told:
        block.ask("Which digit of a header is the component, and which the phase? Give --columns.")
    for head in shares:
        head.notation = head.notation.over(block.context.notation)
        if len(head.digits) == 2:  # as in w21: the component, and then its phase
            head.digits, head.phase = head.digits[0], head.phase or f"{head.digits[1]} by digit"
        for number, places in enumerate(told, 1):
            if head.place in places:
                head.digits, head.phase = str(places.index(head.place) + 1), str(number) if told[1:] else ""
                head.name = "" if block.draft.hints.components else head.name
    if told:
        listed = ([head for place in places for head in shares if head.place == place] for places in told)
        return [_scaled(block, Group(heads, whole=None not in told[0])) for heads in listed if heads]
    classes: dict[object, list[list[Head]]] = defaultdict(list)
    for before, head in zip([None, *shares], shares, strict=False):
        if before and not head.phase and head.symbol == before.symbol != "" and head.key != before.key:
            head.phase = before.phase
        sets = classes[head.phase, head.symbol]
        free = (own for own in sets if not head.key or all(head.key != other.key for other in own))
        if (own := next(free, None)) is None:
            sets.append(own := [])
        own.append(head)
    groups = [group for sets in classes.values() for heads in sets for group in _by_sums(block, heads)]
    groups = _without_strays(block, sorted(groups, key=lambda group: group.heads[0].place))
    return [_scaled(block, group) for group in groups]


def _fit(rows: Sequence[Row], heads: list[Head]) -> tuple[float, Group]:
    """The usual miss of these columns' sum, if in nearly all rows it is 1 or 100."""
    sampled = (Group(heads).fractions(row) for row in rows[:: len(rows) // _SAMPLE + 1])
    sums = [sum(abs(x or 0) for x in own) for own in sampled if None not in own and any(own)]
    for total in (1, 100, 0.01) if heads[0].notation.scale == 0.01 else (1, 100):
        misses = [abs(own / total - 1) for own in sums]
        if sums and sum(miss <= ROUNDING for miss in misses) >= _NEARLY_ALL * len(sums):
            return median(misses), Group(heads, 1 / total, True)
    return math.inf, Group(heads)


def _by_sums(block: Block, heads: list[Head]) -> list[Group]:
    """Columns of one kind of header, parted into runs that sum to a whole, and the rest."""
    if any(head.notation.amount for head in heads):
        return [Group(heads, whole=all(head.notation.amount.isalnum() for head in heads))]
    options = []
    for size in range(2, min(len(heads), MOST_COMPONENTS) + 1):
        runs = (_fit(block.rows, heads[k : k + size]) for k in range(min(len(heads) - size + 1, 50)))
        found: dict[Group, float] = {}
        for miss, group in sorted(runs, key=lambda run: run[0]):
            if group.whole and not any(head in other.heads for other in found for head in group.heads):
                found[group] = miss
        options += [(max(found.values()), list(found))] if found else []
    # A trace that is left out spoils a sum but little, so of those nearly as good the widest wins.
    tolerable = 2 * min((miss for miss, _ in options), default=0) + ROUNDING / 5
    good = (own for miss, own in options if miss <= tolerable)
    groups = max(good, key=lambda own: len(own) * len(own[0].heads), default=[])
    for group in groups if groups[1:] else ():
        _cut_phase(group.heads)
    rest = [head for head in heads if not any(head in group.heads for group in groups)]
    return [*groups, Group(rest)] if rest else groups


def _cut_phase(heads: Sequence[Head]) -> None:
    """A word that starts or ends all names of a composition is its phase, as in water_polar or WaterA."""
    for pattern in _AFFIXES:
        matches = [match for head in heads if (match := re.fullmatch(pattern, head.name))]
        if len(matches) == len(heads) and len({match["phase"] for match in matches}) == 1:
            for head, match in zip(heads, matches, strict=True):
                head.name, head.phase = match["name"], words.fold(match["phase"])
            return


def _without_strays(block: Block, groups: list[Group]) -> list[Group]:
    """Beside sure compositions, a column that shares no component with them is of something else."""
    counts = Counter(head.key for group in groups for head in group.heads)
    known = {head.key for group in groups if group.whole for head in group.heads}
    lettered = any(group.symbol in ("x", "w") for group in groups)

    def belongs(head: Head) -> bool:
        likely = not head.name or counts[head.key] > 1 or words.names_a_substance(head.name)
        if known:
            return bool(head.key in known - {""} or (head.phase and likely) or head.symbol == "y")
        return bool(head.symbol or ((head.phase or not lettered) and (likely or head.notation != Notation())))

    for group in (group for group in groups if not group.whole):
        if strays := [head for head in group.heads if not head.texts and not belongs(head)]:
            block.ask(f"What is in {called(*strays)}? See --T-column, --columns and --skip-columns.")
        group.heads = list(filter(belongs, group.heads))
    return [group for group in groups if group.heads]


def _scaled(block: Block, group: Group) -> Group:
    """Per cent is told by the sums, or by the header, or by most rows; never by one cell."""
    if group.whole:
        factor = 1.0 if group.heads[0].notation.amount else _fit(block.rows, group.heads)[1].factor
        return Group(group.heads, factor, True)
    large = [max(x or 0 for x in group.fractions(row)) > 1 + ROUNDING for row in block.rows]
    return Group(group.heads, 0.01 if sum(large) >= max(2, len(large) / 2) else 1.0)
