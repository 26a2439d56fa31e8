"""Now in datasets/tie_lines.py."""

from xlthermo.datasets.tie_lines import RELATIVE_UNCERTAINTY as RELATIVE_UNCERTAINTY
from xlthermo.datasets.tie_lines import TRACE as TRACE
from xlthermo.datasets.tie_lines import Traces as Traces
from xlthermo.datasets.tie_lines import last_digit as last_digit
