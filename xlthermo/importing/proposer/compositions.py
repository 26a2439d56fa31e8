"""Which columns make one composition, by their headers and their sums, and which component each is of."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from xlthermo.domain import Fractions
from xlthermo.domain.names import name_key, quoted
from xlthermo.importing import words
from xlthermo.importing.ordering import MOST_COMPONENTS, ROUNDING
from xlthermo.importing.proposer.blocks import Block, called
from xlthermo.importing.proposer.draft import Fill
from xlthermo.importing.proposer.heads import Head
from xlthermo.importing.proposer.layout import Row
from xlthermo.importing.proposer.titles import Notation, Text
from xlthermo.properties.translations import substance

UNNAMED = Fill(check="A component has no name. Type it, or give --components.")
_LETTER = re.compile("[A-Ia-c]")
_FAMILY = words.Words("solvente?s? solutes? alkanes? alcohols? ils?")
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

    @property
    def measure(self) -> str:
        stated = (head.notation.measure for head in self.heads)
        return next(filter(None, stated), "mass" if self.symbol == "w" else "")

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


class Compositions:
    """Groups of columns, with the names and numbers of their components."""

    def __init__(self, block: Block, groups: Sequence[Group], mole_by_default: bool = False) -> None:
        self.block, self.groups, hints = block, groups, block.draft.hints
        for group, head in ((g, h) for g in groups for h in g.heads if not h.notation.amount):
            stated = group.measure if mole_by_default else head.notation.measure
            told = hints.trust_flags or (not stated and (mole_by_default or hints.basis == "volume"))
            head.notation = head.notation._replace(measure=(told and hints.basis) or stated)
        self.names, self.numbers = _components(block, groups)
        partial = [(g, head) for g in groups if not g.whole for head in g.heads if not head.notation.amount]
        tiny = {h.notation.scale == 0.01 and max(block.values(h), default=0) <= 1 for _, h in partial}
        if len({g.factor for g, head in partial if not head.notation.scale}) > 1 or tiny == {True}:
            block.ask("Are its numbers fractions or per cent? See to their units in the map.")

    def x(self, row: Row, group: Group) -> Fractions:
        """Roughly, where it is in other units: enough to order things by."""
        typed = {self.numbers.get(head): x for head, x in zip(group.heads, group.fractions(row), strict=True)}
        rest = max(1 - sum(x or 0 for x in typed.values()), 0)
        x = [rest if (own := typed.get(k)) is None else own for k in range(len(self.names))]
        return tuple(own / sum(x) for own in x) if sum(x) > 1.5 else tuple(x)

    def fills(self, group: Group, rows: Sequence[Row] = ()) -> dict[int, Fill]:
        units = {h: h.notation.unit(group.scale(h)) for h in group.heads if h in self.numbers}
        fills = {self.numbers[head]: self.block.fill(head, unit, rows=rows) for head, unit in units.items()}
        # A header that is no more than the name may differ from file to file, as the name is read from it.
        return {k: f._replace(seen=None) if self.names[k].cells else f for k, f in fills.items()}

    def of_pair(self) -> dict[str, Fill]:
        """A binary's names, with first the one whose fractions are typed, and those as x and y."""
        fills = list(map(self.fills, self.groups))
        first, other = min(fills[0], default=0) % 2, Fill(check="x and y are of different components.")
        names = {"Component A": self.names[first], "Component B": self.names[1 - first]}
        return names | {symbol: own.get(first, other) for symbol, own in zip("xy", fills, strict=False)}


def _matching(name: str, listed: Sequence[Fill]) -> int | None:
    """The one of the listed names that is this substance, or that this is short for."""
    tests = (
        lambda other: name_key(other) == name_key(name),
        lambda other: substance(name) and substance(name) == substance(other),
        lambda other: words.fold(name) in words.fold(other).split() and not substance(name),
    )
    found = ([k for k, other in enumerate(listed) if test(other.text)] for test in tests)
    return next((own[0] for own in found if len(own) == 1), None)


def _are_numbered(block: Block) -> bool:
    return any(name.cell.text == name.text or "(1)" in name.cell.text for name in block.context.names)


def listed_names(block: Block) -> list[Fill]:
    """The components in the order that the file or the flag numbers them; none if neither lists them."""
    own, flag = list(map(Fill.of, block.context.names)), [Fill(value=n) for n in block.draft.hints.components]
    places = [_matching(name.text, flag) for name in own] if flag else []
    strangers = [name.text for name, k in zip(own, places, strict=False) if k is None]
    if strangers := list(filter(substance, strangers)):
        block.ask(f"It names {quoted(strangers[0])}, and --components does not. Which is right?")
        return own
    in_order = _are_numbered(block) and set(places) == set(range(len(flag)))
    return [flag[k or 0] for k in places] if flag and in_order else flag or own


def _components(block: Block, groups: Sequence[Group]) -> tuple[list[Fill], dict[Head, int]]:
    """The names, and the number of each column's component."""
    heads = [head for group in groups for head in group.heads]
    named = {h.key: h for h in reversed(heads) if h.name and not _LETTER.fullmatch(h.name)}
    listed, first = listed_names(block), groups[0]
    flagged = block.draft.hints.components
    headed = first.whole and not flagged and all(head.name and not head.digits for head in first.heads)
    if not listed or (headed and any(_number(head, listed) is None for head in first.heads)):
        own = [named[key] for key in dict.fromkeys(head.key for head in heads) if key in named]
        own.sort(key=lambda head: head.digits)
        listed = [Fill.of(Text(head.name, head.texts[-1].cell)) for head in own]
        listed += [UNNAMED] * (max(len(g.heads) + (not g.whole) for g in groups) - len(listed))
    listed += [UNNAMED] * (2 - len(listed))
    numbers: dict[Head, int] = {}
    for group in groups:
        found = [_number(named.get(head.key, head), listed) for head in group.heads]
        free = [k for k in range(len(listed)) if k not in found]
        unknown = [head for head, k in zip(group.heads, found, strict=True) if k is None]
        # A binary's lone fraction is that of the first, if the flag or a number says which is the first.
        of_second = re.search(f"(?i)(fractions?|%|cent) of {re.escape(listed[1].text)}", block.page.topics)
        first_known = UNNAMED in listed or ((flagged or _are_numbered(block)) and not of_second)
        lone = len(listed) == 2 == len(free) and not group.heads[0].key and first_known
        renamed = any(substance(head.name) or _FAMILY.are(head.name) for head in unknown if head.name)
        if unknown and not lone and (len(free) != len(unknown) or renamed):
            block.ask(f"Which component is in {called(*unknown)}? Mend the map, or give --components.")
        places = [k if k is not None else free.pop(0) if free else len(listed) for k in found]
        if not len(listed) - 1 <= len(set(places)) == len(places) or max(places) >= len(listed):
            block.ask(f"Is a liquid of {len(listed)} components in {called(*group.heads)}? Give --columns.")
        numbers |= {head: k for head, k in zip(group.heads, places, strict=True) if k < len(listed)}
    return [_particular(block, name) for name in listed], numbers


def _number(head: Head, listed: Sequence[Fill]) -> int | None:
    if _LETTER.fullmatch(head.name) and not head.digits:
        return ord(head.name.upper()) - ord("A")
    by_name = _matching(head.name, listed) if head.name else None
    return int(head.digits) - 1 if by_name is None and head.digits.strip("0") else by_name


def _particular(block: Block, name: Fill) -> Fill:
    """For a word such as "solvent", the substance that a column or a title names."""
    own = block.context.solute if words.SOLUTE.are(name.text) else block.context.solvent
    if not _FAMILY.are(name.text):
        return name
    return Fill.of(own) if own else name._replace(check=f"Which substance is {quoted(name.text)}? Type it.")
