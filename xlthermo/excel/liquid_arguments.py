"""Now in liquid_functions.py."""

from xlthermo.excel.liquid_functions import *  # noqa: F403
