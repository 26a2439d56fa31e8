"""What the buttons ask of Python: a snapshot of the open workbook in, a reply to the macro out."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from xlthermo.domain import Finding, XlthermoError
from xlthermo.domain.names import counted
from xlthermo.excel.exchange import PROGRESS, PROTOCOL, REQUEST, Reply, encode, post
from xlthermo.report.outcome import Outcome
from xlthermo.run.fit_cache import FitCache
from xlthermo.run.pipeline import conclude, load, local_runner, solve
from xlthermo.workbook.graft import Book, readable, result_sheet_names, typed_on

Status = Callable[[str], None]

_LISTED_PROBLEMS = 4
_LONGEST_LIST = 850  # characters: a message box cuts off at about 1,024
_OTHER_VERSION = (
    "The macros of this workbook are for another version of xlthermo. Close it, and run in the xlthermo "
    "terminal: xlthermo excel upgrade, followed by the workbook's name."
)
# These last as long as the process, so that later clicks find the fits and the workers ready.
_last_click, _runner = FitCache(), cache(local_runner)


def answer_request(folder: Path) -> Reply:
    def status(text: str) -> None:
        with suppress(OSError):  # progress is not worth a failure
            post(folder / PROGRESS, encode(text))

    protocol, *words = (folder / REQUEST).read_text("ascii", "replace").split()
    snapshot = next(folder.glob("snapshot.xlsm"), folder / "snapshot.xlsx")
    match words if protocol == str(PROTOCOL) else ():
        case ["fit"]:
            return draw(fit(snapshot, status), snapshot, status)
        case ["check"]:
            return check(snapshot)
        case ["references", prefix]:
            return Reply(in_use=_sheets_in_use(snapshot, prefix))
    return Reply(_OTHER_VERSION)


def check(snapshot: Path) -> Reply:
    study = load(snapshot)
    aim = f"to run {counted(len(study.jobs), 'fit')}" if study.jobs else "for the results"
    return _first_problem(study.problems) or Reply(f"No mistakes were found. Click Fit {aim}.")


def fit(snapshot: Path, status: Status) -> Outcome:
    status("xlthermo: reading the workbook")
    (runner := _runner(None)).prepare()
    study = load(snapshot)
    fits = solve(study, runner, lambda done, of: status(f"xlthermo: {done} of {of} fits done"), _last_click)
    return conclude(study, fits)


def draw(outcome: Outcome, snapshot: Path, status: Status) -> Reply:
    """Save the result sheets alone beside the snapshot, under the names that they are to have in it."""
    from xlthermo.report.write import render_results  # slow to import, and Check draws nothing

    refusal = _first_problem([problem for problem in outcome.problems if problem.severity == "error"])
    status("xlthermo: drawing the results")
    results = snapshot.with_name(f"{snapshot.parent.name}.xlsx")
    try:
        results.write_bytes(render_results(outcome, snapshot))
    except XlthermoError as error:
        return refusal or Reply(str(error))  # the loader has said why a snapshot cannot be read
    fresh = tuple(result_sheet_names(results))
    with readable(snapshot) as package:
        book = Book(package)
        earlier = tuple(tab.name for tab in book.tabs if tab.mark is not None)
        copies = tuple(name for name in book.marks() if name not in earlier)
        typed = typed_on(book)
        in_use = earlier if _lacks_a_chart(book) else tuple(sorted({*book.references_to(earlier), *typed}))
        replaced = [f'"{name}"' for name in typed_on(book, inputs=True, unproven=True) if name not in typed]
    reply = refusal or Reply()
    if replaced:
        sheets = replaced[0] if len(replaced) == 1 else "the result sheets"
        remark = f"Whatever you had typed on {sheets} has given way to the new results."
        reply = replace(reply, message=f"{remark} The saved file is unchanged.\n\n{reply.message}".strip())
    return Reply(reply.message, reply.sheet or fresh[0], reply.cell, earlier, fresh, copies, in_use)


def _lacks_a_chart(book: Book) -> bool:
    """The first time that LibreOffice 7.4 saves a grouped chart, it gives another chart the same file."""
    package = book.package
    drawings = filter(None, (package.related(tab.part, "drawing") for tab in book.tabs if tab.part))
    charts = [link.part for part in drawings for link in package.relationships(part) if link.kind == "chart"]
    return len(set(charts)) < len(charts)


def _sheets_in_use(snapshot: Path, prefix: str) -> tuple[str, ...]:
    """Of the sheets whose names start so, those on which the user has typed, or that something uses."""
    with readable(snapshot) as package:
        book = Book(package)
        named = {tab.name for tab in book.tabs if tab.name.startswith(prefix)}
        # The new sheets have taken over their marks, but these still hold the digests of their own cells.
        marked = named & book.marks().keys()
        book.tabs = [tab._replace(mark=prefix if tab.name in marked else None) for tab in book.tabs]
        unused = named - set(typed_on(book))
        while used := book.references_to(unused):  # a sheet that stays may use another
            unused -= set(used)
    return tuple(sorted(named - unused))


def _first_problem(problems: Sequence[Finding]) -> Reply | None:
    """Go to the first bad cell, and give as many messages as fit in a box, that cell's first."""
    ordered = sorted(problems, key=lambda problem: (problem.severity != "error", problem.cell is None))
    texts = []
    for problem in ordered[:_LISTED_PROBLEMS]:
        place = ", cell ".join(filter(None, (problem.sheet, problem.cell)))
        texts.append(f"{problem.severity.capitalize()}{place and f' in {place}'}: {problem.message}")
    while len(texts) > 1 and sum(map(len, texts)) > _LONGEST_LIST:
        texts.pop()
    if more := len(ordered) - len(texts):
        texts.append(f"And {more} more. Fit lists them all on the Problems sheet.")
    return Reply("\n\n".join(texts), ordered[0].sheet or "", ordered[0].cell or "A1") if ordered else None
