"""Saves result sheets: in a copy of the user's workbook, or as a workbook of their own."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from xlthermo.domain import Finding, XlthermoError
from xlthermo.domain.names import quoted, some_of
from xlthermo.files import BLANK_SEAL, origin, present, proven_origin, replace_keeping, sealed, spare_name
from xlthermo.report.document import Sheet
from xlthermo.report.outcome import Outcome
from xlthermo.report.problems import fault
from xlthermo.report.sheets import body_sheets, front_sheets
from xlthermo.report.xlsx.book import SheetFault, render
from xlthermo.report.xlsx.tabs import assign_tabs
from xlthermo.workbook.graft import Book, digest, graft, read_content, readable, typed_on
from xlthermo.workbook.sheets import SHEETS

_BATCH = 12  # sheets that are drawn at a time


@dataclass(frozen=True)
class _Replacement:
    """What a new workbook replaces, where that is kept, the new seal's origin, and what to tell the user."""

    old: bytes
    spare: Path | None
    origin: str | None
    notices: list[str]

    def carry_out(self, book: Book, target: Path) -> None:
        new = book.package.to_bytes(BLANK_SEAL if self.origin else "")
        new = sealed(new, target.name, self.origin) if self.origin else new
        if new != present(target):
            replace_keeping(target, self.old, new, self.spare)


def write_results(outcome: Outcome, target: Path | str) -> Outcome:
    """Save the workbook as it was read, with its result sheets, at `target`, which may be its own file.

    Returns the outcome, with a problem added for each sheet that could not be made, and for a kept file.
    """
    source, target = outcome.study.path, Path(target)
    content, in_place = outcome.study.content or read_content(source), source.resolve() == target.resolve()
    with readable(source, content) as package:
        users = Book(package)
        replacement = (
            _over_itself(users, content, target) if in_place else _as_copy(users, content, source, target)
        )
        notices = (Finding("warning", notice, code="kept") for notice in replacement.notices)
        outcome = replace(outcome, problems=(*outcome.problems, *notices))
        results, outcome = _render_outcome(outcome, users, _BATCH)
        graft(users, results, to_front=not in_place)
        replacement.carry_out(users, target)
    return outcome


def _over_itself(users: Book, content: bytes, path: Path) -> _Replacement:
    if users.signed:
        raise XlthermoError(
            "This workbook is digitally signed, and adding sheets to it would void the signature. "
            "Write the results to a copy: give --out FOLDER, and leave out --in-place."
        )
    # What the user has put in this file may exist nowhere else, so it gets no seal that it lacked.
    made_from = proven_origin(content, path.name)
    if typed := typed_on(users, inputs=True, unproven=True):
        spare = _spare(path, content)
        return _Replacement(content, spare, made_from, [_made_anew(typed, spare)])
    return _Replacement(content, None, made_from, [])


def _as_copy(users: Book, content: bytes, source: Path, target: Path) -> _Replacement:
    replacement = _of_output(target, origin(source, target.parent))
    say = replacement.notices.append
    if replacement.spare:
        say(
            f'The earlier "{target.name}" may hold your own work, so it is kept beside the new one as '
            f'"{replacement.spare.name}". The new results are of "{source.name}", without any changes that '
            "you made in the kept file. To use those, fit that file."
        )
    if typed := typed_on(users, inputs=True):
        say(_made_anew(typed, source))
    if users.signed:
        say(f'The digital signature of "{source.name}" does not hold for this copy. Sign it anew.')
    with suppress(XlthermoError):  # the results do not need the file any more
        if read_content(source) != content:
            say(f'"{source.name}" was saved again after it was read. Fit again to include that.')
    return replacement


def _of_output(target: Path, made_from: str) -> _Replacement:
    old = present(target)
    foreign = old and proven_origin(old, target.name) != made_from
    return _Replacement(old, _spare(target, old) if foreign else None, made_from, [])


def _spare(target: Path, content: bytes) -> Path:
    """The ".fit" in its name keeps a folder's run from fitting it."""
    return spare_name(target.with_stem(f"{target.stem.removesuffix('.fit')}.fit"), content)


def _made_anew(sheets: Sequence[str], kept_in: Path) -> str:
    names = some_of([*map(quoted, sheets)], 3)
    return (
        f"Result sheets that may hold your own typing ({names}) were made anew. They are as you left them in "
        f'"{kept_in.name}". Keep your notes on a sheet of your own.'
    )


def render_results(outcome: Outcome, source: Path | str, keep: Collection[str] = ()) -> bytes:
    """The result sheets alone as an .xlsx file, under the names that they would have in `source`.

    The earlier result sheets that `keep` names count as the user's own.
    """
    with readable(source) as package:
        users = Book(package)
        users.tabs = [tab._replace(mark=None) if tab.name in keep else tab for tab in users.tabs]
        (results,), _ = _render_outcome(outcome, users)
    return results.package.to_bytes()


def write_sheets(sheets: Sequence[Sheet], target: Path) -> Path | None:
    """Save sheets as a workbook of their own. Returns where the earlier file is, if it had to be kept."""
    replacement = _of_output(target, origin(target, target.parent))
    (book,) = render(sheets, assign_tabs(sheets, None))
    replacement.carry_out(book, target)
    return replacement.spare


def render_for(sheets: Sequence[Sheet], users: Book, batch: int | None = _BATCH) -> list[Book]:
    """The sheets, drawn under the names that they are to have in the user's workbook."""
    return render(sheets, assign_tabs(sheets, users, reserved=[sheet.name for sheet in SHEETS]), batch)


def _render_outcome(outcome: Outcome, users: Book, batch: int | None = None) -> tuple[list[Book], Outcome]:
    # A sheet that the user's formulas point at is written, even where it would be left out.
    marks = {tab.name: tab.mark for tab in users.tabs if tab.mark is not None}
    in_use = {marks[name] for name in users.references_to(list(marks))}
    body, outcome = body_sheets(outcome, lambda key: digest(key) in in_use)
    while True:
        try:
            return render_for([*front_sheets(outcome, body), *body], users, batch), outcome
        except SheetFault as error:
            others = [sheet for sheet in body if sheet is not error.sheet]
            if len(others) == len(body):
                raise
            problem = fault(f'The sheet "{error.sheet.title}"', error.__cause__ or error)
            body, outcome = others, replace(outcome, problems=(*outcome.problems, problem))
