"""Files for print: each chart of all result sheets, and the manuscript for Word."""

from itertools import count

from xlthermo.domain import Finding
from xlthermo.files import BLANK_SEAL
from xlthermo.report.manuscript.sheet import PAPER_KEY, paper_sheets
from xlthermo.report.outcome import Outcome
from xlthermo.report.plot import picture
from xlthermo.report.problems import fault
from xlthermo.report.sheets import body_sheets
from xlthermo.report.text import file_safe
from xlthermo.report.word import word_file

# The seal follows the picture's end: as a comment, or in a PNG as bytes that no reader gets to.
_ENDINGS = {"svg": f"<!-- {BLANK_SEAL} -->\n", "pdf": f"% {BLANK_SEAL}\n", "png": BLANK_SEAL}


def figure_files(outcome: Outcome, format: str) -> tuple[dict[str, bytes], list[Finding]]:
    """The content of "SHEET - CHART.svg" and so on, and an error for each figure that could not be made."""
    sheets, built = body_sheets(outcome, lambda key: True)
    faults = [problem for problem in built.problems if problem not in outcome.problems]
    files: dict[str, bytes] = {}
    for sheet in (sheet for sheet in sheets if sheet.key != PAPER_KEY):
        for chart in sheet.charts:
            stem = " - ".join(map(file_safe, (f"{sheet.name} {sheet.suffix}", chart.title or "chart")))
            names = (
                f"{stem} ({number}).{format}" if number > 1 else f"{stem}.{format}" for number in count(1)
            )
            name = next(name for name in names if name.casefold() not in map(str.casefold, files))
            try:
                files[name] = picture(chart, format) + _ENDINGS[format].encode()
            except Exception as error:  # the other figures are still worth having
                faults.append(fault(f'The figure "{name}"', error))
    return files, faults


def word_files(outcome: Outcome) -> dict[str, bytes]:
    """The content of "paper.docx", unless nothing was measured."""
    sheets = paper_sheets(outcome, body_sheets(outcome)[0], charted=True, word=True)
    return {"paper.docx": word_file(sheets[0])} if sheets else {}
