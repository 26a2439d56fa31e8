"""A methods paragraph, which says what was done for the reported fits, and its references."""

from collections.abc import Iterator, Sequence

import numpy as np
from more_itertools import map_reduce

from xlthermo.analysis.binodal import PlaitPoint
from xlthermo.analysis.reliability import TESTS, StraightLine
from xlthermo.datasets.literature import PublishedPoint
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.models.activity import MODELS, ModifiedUnifac
from xlthermo.models.correlations import CORRELATIONS
from xlthermo.models.eos import EQUATIONS
from xlthermo.models.reference_fluid import SOURCE as DENSITIES
from xlthermo.report.document import Paragraph, Parts, section
from xlthermo.report.formats import fraction_symbol
from xlthermo.report.outcome import Outcome
from xlthermo.report.solubility.solid import Solid
from xlthermo.report.wording import listing
from xlthermo.version import __version__

_SOURCES = {
    "othmer_tobias": "D. F. Othmer and P. E. Tobias, Ind. Eng. Chem. 34, 693 (1942). doi:10.1021/ie50390a600",
    "hand": "D. B. Hand, J. Phys. Chem. 34, 1961 (1930).",
    "bachman": "I. Bachman, Ind. Eng. Chem. Anal. Ed. 12, 38 (1940). doi:10.1021/ac50141a013",
    "treybal": "R. E. Treybal, L. D. Weber and J. F. Daley, Ind. Eng. Chem. 38, 817 (1946).",
    "stability": "M. L. Michelsen, Fluid Phase Equilib. 9, 1 (1982). doi:10.1016/0378-3812(82)85001-2",
    "sorensen": (
        "J. M. Sørensen, T. Magnussen, P. Rasmussen and A. Fredenslund, Fluid Phase Equilib. 3, 47 (1979)."
    ),
}


class _Citations(dict[str, int]):
    """Called with a source, it gives the number of that, in the order of first citing."""

    def __call__(self, source: str | None) -> str:
        return f" [{self.setdefault(source, len(self) + 1)}]" if source else ""


def methods_blocks(outcome: Outcome, fits: Sequence[LiquidFit], solids: Sequence[Solid]) -> Parts:
    cite = _Citations()
    sentences = [*_data_tests(outcome, cite), *_liquids(fits, cite), *_solids(solids, cite)]
    text = " ".join([*sentences, f"All calculations were made with xlthermo {__version__}."])
    listed = "\n".join(f"[{number}] {source}" for source, number in cite.items())
    return section("Methods", text, Paragraph(listed, "muted")) if sentences else None


def _data_tests(outcome: Outcome, cite: _Citations) -> Iterator[str]:
    isotherms = [isotherm for analysis in outcome.analyses for isotherm in analysis.isotherms]
    done = [test for test in TESTS if any(isinstance(one.tests[test.key], StraightLine) for one in isotherms)]
    if done:
        names = listing(test.name + cite(_SOURCES[test.key]) for test in done)
        yield f"The tie lines were tested with the {names} {'correlations' if done[1:] else 'correlation'}."
    if any(isinstance(isotherm.plait_point, PlaitPoint) for isotherm in isotherms):
        yield f"Plait points were estimated by Treybal's method{cite(_SOURCES['treybal'])}."


def _liquids(fits: Sequence[LiquidFit], cite: _Citations) -> Iterator[str]:
    fitted, given = ([fit for fit in fits if bool(fit.free_parameters) is free] for free in (True, False))
    for own, verb in ((fitted, "correlated"), (given, "compared, with nothing fitted,")):
        if names := dict.fromkeys(fit.job.model + cite(fit.parameter_set.model.source) for fit in own):
            yield f"The data were {verb} with the {listing(names)} {'models' if len(names) > 1 else 'model'}."
    objectives = map_reduce(fitted, lambda fit: fit.objective)
    for own in objectives.values():
        which = listing(f"{fit.job.model} for {fit.job.system.name}" for fit in own)
        yield f"The parameters{f' of {which}' if len(objectives) > 1 else ''} {_aim(own, cite)}."
    alphas = [one for fit in fitted for one in fit.parameters if "alpha" in one.name]
    free = {(one.min, one.max) for one in alphas if not one.fixed}
    if alphas and not free:
        yield "The non-randomness factors α were held fixed."
    elif len(free) == 1 and not any(one.fixed for one in alphas) and None not in (limits := free.pop()):
        yield "The non-randomness factors α were fitted between {:g} and {:g}.".format(*limits)
    if symbols := sorted({fraction_symbol(fit.job.system) for fit in fits if fit.lines}):
        yield (
            "Each tie line was calculated by flashing its measured midpoint to equilibrium. The RMSD is the "
            f"root mean square of all differences between measured and calculated {' or '.join(symbols)}."
        )
    if fits:
        yield (
            f"Phase stability was checked by the tangent-plane criterion{cite(_SOURCES['stability'])}, "
            "as was the absence of splits that the measurements do not show."
        )


def _aim(fits: Sequence[LiquidFit], cite: _Citations) -> str:
    if (objective := fits[0].objective) == "composition":
        also = any(fit.settings.get("cloud_weight") and fit.job.system.cloud_points for fit in fits)
        clouds = ", and the distances of the cloud points from the binodal" if also else ""
        return f"minimise the squared deviations of the calculated from the measured tie lines{clouds}"
    if objective != "likelihood":
        meaning = fits[0].objective_meaning or objective
        return f"minimise the objective{cite(_SOURCES.get(objective))}: {meaning}"
    kinds = ["tie lines" for fit in fits if fit.lines] + [t.title.lower() for fit in fits for t in fit.tables]
    kinds += ["published data on the pairs" for fit in fits if fit.job.system.rows(PublishedPoint)]
    predicted = any("UNIFAC" in one.prior for fit in fits for one in fit.evidence)
    prior = f"the prediction of modified UNIFAC{cite(ModifiedUnifac.source)}" if predicted else "usual values"
    return (
        f"maximise the likelihood of the {listing(kinds or ['data'])}, each weighted by its stated or "
        f"assumed uncertainty, under a prior that holds what the data leave open near {prior}"
    )


def _solids(solids: Sequence[Solid], cite: _Citations) -> Iterator[str]:
    fits = [fit for solid in solids for fit in solid.solved.values()]
    models = dict.fromkeys(fit.job.model for fit in fits)
    if equations := [name + cite(EQUATIONS[name].source) for name in models if name in EQUATIONS]:
        yield (
            f"The solubilities were calculated by {listing(equations)} with van der Waals mixing, for a "
            "pure, incompressible solid and with the fugacity coefficient at the calculated composition."
        )
    if liquids := [model.name + cite(model.source) for model in MODELS if model.name in models]:
        yield (
            f"The solubilities were calculated by {listing(liquids)}, with the solid's activity from its "
            "melting point and enthalpy of fusion."
        )
    forms = [name + cite(CORRELATIONS[name].source) for name in models if name in CORRELATIONS]
    if forms := forms + [fit.job.equation for fit in fits if fit.job.equation]:
        yield f"The solubilities were correlated by {listing(forms)}."
    if any(fit.free_parameters for fit in fits):
        yield "Parameters were fitted to the lowest average absolute per cent deviation (AAPD)."
    if any(solid.test and not solid.data.liquid for solid in solids):
        test = cite(CORRELATIONS["MST"].source)
        yield f"The self-consistency of the data was tested as by Méndez-Santiago and Teja{test}."
    if any(np.isfinite(solid.density).any() for solid in solids):
        yield f"Densities of the pure fluid are from CoolProp{cite(DENSITIES)}."
