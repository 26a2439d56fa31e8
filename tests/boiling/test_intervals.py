"""The intervals of feeds that boil beside a miscibility gap."""

from dataclasses import replace

import numpy as np

import xlthermo
from tests.books import EXAMPLE
from xlthermo.fitting import run_jobs
from xlthermo.workbook.loader import load_study


def test_an_insoluble_trace_does_not_make_phases_doubtful_far_from_where_they_form():
    jobs = load_study(EXAMPLE.with_name("bubble-points.xlsx")).jobs
    job = next(job for job in jobs if len(job.system.components) == 3)
    (fit,) = run_jobs([replace(job, options={"effort": "quick"})])
    # Equal masses of water and toluene boil at 357 K, and their dew point is 368 K.
    for T, states in ((362, ["liquid", "vapor"]), (374, ["vapor"])):
        phases = xlthermo.flash(fit, (0.5, 0, 0.5), T, P=1.0)
        assert [phase.state for phase in phases] == states
        assert max(np.subtract(phase.high, phase.low).max() for phase in phases) < 0.1
