"""Files for print: each chart of all result sheets, and the manuscript for Word."""

from xlthermo.domain import Finding
from xlthermo.domain.names import unused
from xlthermo.files import BLANK_SEAL
from xlthermo.report.manuscript.sheet import PAPER_KEY, paper_sheets
from xlthermo.report.outcome import Outcome
from xlthermo.report.plot import picture
from xlthermo.report.problems import noting_faults
from xlthermo.report.sheets import body_sheets
from xlthermo.report.text import file_safe
from xlthermo.report.word import word_file

# The seal follows the picture's end: as a comment, or in a PNG as bytes that no reader gets to.
_ENDINGS = {"svg": f"<!-- {BLANK_SEAL} -->\n", "pdf": f"% {BLANK_SEAL}\n", "png": BLANK_SEAL}


def figure_files(outcome: Outcome, format: str) -> tuple[dict[str, bytes], list[Finding]]:
    """The content of "SHEET - CHART.svg" and so on, and an error for each figure that could not be made."""
    sheets, built = body_sheets(outcome, lambda key: True)
    faults = [problem for problem in built.problems if problem not in outcome.problems]
    files, stems = {}, set[str]()
    for sheet in (sheet for sheet in sheets if sheet.key != PAPER_KEY):
        for chart in sheet.charts:
            stem = " - ".join(map(file_safe, (f"{sheet.name} {sheet.suffix}", chart.title or "chart")))
            name = f"{unused(stem, stems)}.{format}"
            with noting_faults(f'The figure "{name}"', faults):
                files[name] = picture(chart, format) + _ENDINGS[format].encode()
    return files, faults


def word_files(outcome: Outcome) -> dict[str, bytes]:
    """The content of "paper.docx", unless nothing was measured."""
    sheets = paper_sheets(outcome, body_sheets(outcome)[0], charted=True, word=True)
    return {"paper.docx": word_file(sheets[0])} if sheets else {}
