"""Jobs in, fits out."""

from xlthermo.fitting.catalog import MODEL_KINDS, group_jobs, method, run_jobs, vet
from xlthermo.fitting.method import Method
