"""Activity models. A new one is a subclass of `ActivityModel` in its own file, and a line in `MODELS`."""

from xlthermo.models.activity.base import ActivityModel, Slot, Term
from xlthermo.models.activity.margules import Margules2, Margules3
from xlthermo.models.activity.nrtl import Nrtl
from xlthermo.models.activity.parameter_set import ParameterSet
from xlthermo.models.activity.unifac import ModifiedUnifac, Unifac
from xlthermo.models.activity.uniquac import Uniquac
from xlthermo.models.activity.van_laar import VanLaar
from xlthermo.models.activity.wilson import TkWilson, Wilson

MODELS = (Nrtl, Uniquac, Margules2, Margules3, Wilson, TkWilson, VanLaar, Unifac, ModifiedUnifac)
