"""Every sheet and column, declared once, for the reader, the schemas, the templates and the docs."""

from xlthermo.datasets.bubble_points import MIXTURE_SHEET
from xlthermo.datasets.registry import KINDS
from xlthermo.domain.declaration import InputSheet
from xlthermo.domain.names import word_key
from xlthermo.workbook.sheets.components import COMPONENTS, VAPOR_PRESSURE
from xlthermo.workbook.sheets.liquids import SYSTEMS, TIE_LINES
from xlthermo.workbook.sheets.requests import BOUNDS, EXTRACTION, FEEDS, FITS, SCREENING
from xlthermo.workbook.sheets.solids import EQUATIONS, PREDICTIONS, SOLUBILITY

# Stored as a document property. It rises when an older xlthermo would misread a newer workbook: format 2
# added the sheets of pairs, Extraction and a third liquid, and format 3 the components after the fourth.
FORMAT_PROPERTY = "xlthermo format"
FORMAT_VERSION = 3

_MEASUREMENTS = (TIE_LINES, *(kind.sheet for kind in KINDS), MIXTURE_SHEET, SOLUBILITY, VAPOR_PRESSURE)
_REQUESTS = (EQUATIONS, FITS, BOUNDS, FEEDS, EXTRACTION, PREDICTIONS, SCREENING)
SHEETS = (COMPONENTS, SYSTEMS, *_MEASUREMENTS, *_REQUESTS)
_BY_TITLE = {word_key(title): sheet for sheet in reversed(SHEETS) for title in (sheet.name, *sheet.aliases)}


def find_sheet(title: str) -> InputSheet | None:
    """The declared sheet that a tab of this title holds."""
    return _BY_TITLE.get(word_key(title))
