"""The frozen values that pass between the layers. Components are numbered from 0 in code."""

from xlthermo.domain.components import Antoine, Component, VaporPressure
from xlthermo.domain.duties import TIE_LINE_MODEL, Duty, Scheme
from xlthermo.domain.findings import (
    Finding,
    Lookup,
    Objection,
    Place,
    Placed,
    Refusal,
    Severity,
    XlthermoError,
    embedded,
    suggest,
)
from xlthermo.domain.fits import Fit, Parameter, Status
from xlthermo.domain.jobs import Bound, Feed, Job, Kind, Study
from xlthermo.domain.options import Option, read_options
from xlthermo.domain.screenings import Screening
from xlthermo.domain.systems import (
    Basis,
    BubblePoint,
    CloudPoint,
    Conditions,
    Fractions,
    Pair,
    Solubility,
    System,
    TieLine,
)
