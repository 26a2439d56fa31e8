"""Now in vapor.py."""

from xlthermo.models.vapor import dimerization as dimerization
