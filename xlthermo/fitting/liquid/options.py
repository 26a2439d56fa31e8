"""The options of a fit of tie lines, and the combinations that cannot work."""

from collections.abc import Iterator

from xlthermo.domain import Job, Option, XlthermoError
from xlthermo.fitting.liquid.objectives import cloud_points_beside_lines
from xlthermo.fitting.liquid.search.tuning import EFFORTS
from xlthermo.regression.optimizers import Settings, check_budget

LITERATURE = Option("literature", False, "Add other papers' data from your library to a likelihood fit.")
OPTIONS = (
    Option("effort", "normal", "How long the search goes on.", choices=tuple(EFFORTS)),
    Option("isotherms", "joint", "Fit temperatures as one, or one by one.", choices=("joint", "separate")),
    Option("joint", "", "Any name. Rows of one model with that name share the parameters of common pairs."),
    Option("predict", False, "With joint: fit nothing to this system; take the others' parameters."),
    Option("uncertainties", False, "Weight each fraction by 1/uncertainty², where the tie lines state one."),
    Option("leave_one_out", False, "Also predict each tie line from a fit of the others."),
    Option("plausible", True, "Keep every limiting activity coefficient above 0.001."),
    Option("cloud_weight", 0.0, "The weight of a cloud point's distance from the binodal.", 0, 1e3),
    LITERATURE,
)


def wants_literature(job: Job) -> bool:
    return bool(LITERATURE.parse(job.options.get(LITERATURE.name, "no")))


def conflicts(job: Job, settings: Settings, can_split: bool, has_prior: bool) -> Iterator[str]:
    system = job.system
    try:
        check_budget(job.optimizer, settings)
    except XlthermoError as error:
        yield str(error)
    if settings["predict"] and not settings["joint"]:
        yield "predict=yes needs systems to predict from. Add the same joint=NAME to their rows and to this."
    if settings["joint"] and settings["isotherms"] == "separate":
        yield "A joint fit takes all isotherms together. Delete joint, or isotherms=separate."
    if settings["leave_one_out"] and len(system.used_tie_lines) < 2:
        yield "leave_one_out needs at least two tie lines. Delete it."
    if settings["literature"] and not has_prior:
        yield "Only likelihood can weigh other papers. Clear the Objective, or delete literature."
    if not settings["cloud_weight"] or has_prior:
        return
    if not cloud_points_beside_lines(system):
        yield "cloud_weight needs cloud points at the T of the tie lines. Delete it, or choose likelihood."
    elif not can_split:
        yield f"Cloud points need a binodal, and {job.model} has none. Delete cloud_weight."
