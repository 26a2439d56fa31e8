"""Refit measured solubilities of the solids in Bagheri and Mohebbi's study, with its models.

The solids' constants are the paper's, from the example workbook; its Antoine constants serve where psub is
not fitted. Data sets are matched to them by the solid's name, CAS number or Tc. The paper's AAPD is shown
where a file of sets gives it, as `paper_aapd` by model.

A cell is the AAPD in per cent, the number of fitted parameters, and a star if the fit is flagged.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean, median
from time import process_time

from openpyxl import load_workbook

from benchmarks import common, data
from xlthermo import properties
from xlthermo.domain import Antoine, Component, Job, System, XlthermoError
from xlthermo.fitting import run_jobs, vet
from xlthermo.fitting.solid.results import SolubilityFit
from xlthermo.regression.optimizers import OPTIMIZER_NAMES

ANY = {"plausible": "no"}  # the paper does not ask whether its fits melt the solid
FULL = ANY | {"fit": "kij,lij,psub"}
VARIANTS = {
    "kij,psub": ANY | {"fit": "kij,psub"},
    "kij,lij,psub; constant": FULL | {"temperature": "constant"},
    "kij,lij,psub": FULL,
}


def papers_solids() -> list[Component]:
    _, *rows = load_workbook(common.ROOT / "examples" / "naphthalene.xlsx")["Ten solids"].values
    return [
        Component(name, Tc=Tc, Pc=Pc, omega=omega, Vs=Vs, kappa1=kappa1, antoine=Antoine(*antoine[:4]))
        for name, Tc, Pc, omega, Vs, kappa1, *antoine in rows
        if Tc
    ]


def identities(solid: Component) -> set[object]:
    """What tells a solid from others, since the data sets name some of them otherwise than the paper."""
    known: set[object] = {solid.name.casefold(), solid.Tc, solid.cas}
    with suppress(XlthermoError):
        known.add(properties.identify(solid).cas)
    return known - {None}


def with_papers_constants(systems: Sequence[System]) -> list[System]:
    """The solubilities of those solids that the paper has."""
    solids = [(solid, identities(solid)) for solid in papers_solids()]
    return [
        System(system.name, (data.CO2, replace(solid, M=measured.M)), solubilities=system.solubilities)
        for system in systems
        if system.solubilities
        for measured in [properties.fill_in(system.components[1], ["M"])]
        for solid, known in solids
        if known & identities(measured)
    ]


def fit(job: Job) -> SolubilityFit:
    """Its `seconds` are CPU time, which other programs do not inflate."""
    common.vetted(job)
    start = process_time()
    [result] = run_jobs([job])
    if not isinstance(result, SolubilityFit):
        raise SystemExit(f"{job.system.name}, {job.model}: {result.reasons[0]}")
    return replace(result, seconds=process_time() - start)


def print_fits(
    title: str, fits: Mapping[str, Sequence[SolubilityFit | None]], paper: list[float] | None = None
) -> None:
    def cell(fit: SolubilityFit | None) -> str:
        if fit is None:
            return "refused"
        star = "\\*" if fit.warnings else ""
        return f"{fit.aapd:.2f} ({fit.free_parameters}){star}{' inconsistent' if fit.reasons else ''}"

    first = list(filter(None, list(fits.values())[-1]))
    columns = {"Solid": [fit.job.system.components[1].name for fit in first] + ["mean"]}
    columns["Points"] = [str(len(fit.points)) for fit in first] + [""]
    if paper:
        columns["Paper"] = [f"{aapd:.2f}" for aapd in (*paper, fmean(paper))]
    for name, own in fits.items():
        columns[name] = [*map(cell, own), f"{fmean(fit.aapd for fit in own if fit):.2f}" if all(own) else ""]
    common.print_table(title, list(columns), zip(*columns.values(), strict=True))


def main() -> None:
    args = common.parser(__doc__, 6, "solids").parse_args()
    sets, measured = data.sets(args.data), data.systems(args.data)
    papers = [system for system in measured if "paper_aapd" in sets.get(system.name, {})]
    published_systems = with_papers_constants(papers or measured)[: args.size]
    if not published_systems:
        raise SystemExit("The data hold no solubilities of the paper's ten solids.")
    systems = [
        replace(s, components=(data.CO2, replace(s.components[1], antoine=None))) for s in published_systems
    ]
    common.print_machine()
    for model in ("PRSV", "SRK"):
        published = [Job(system, model, options=ANY | {"fit": "kij"}) for system in published_systems]
        fits = {"kij": [None if vet(job) else fit(job) for job in published]} | {
            name: [fit(Job(system, model, options=options)) for system in systems]
            for name, options in VARIANTS.items()
        }
        print_fits(
            model, fits, [sets[s.name]["paper_aapd"][model] for s in published_systems] if papers else None
        )
    models = ("Chrastil", "MST", "Bartle")
    print_fits("Correlations", {model: [fit(Job(system, model)) for system in systems] for model in models})
    rows = []
    for name in OPTIMIZER_NAMES:
        own = [fit(Job(system, "PRSV", optimizer=name, options=FULL)) for system in systems]
        rows.append((name, f"{fmean(f.aapd for f in own):.2f}", f"{median(f.seconds for f in own):.2f}"))
    common.print_table("PRSV, fit=kij,lij,psub", ("Optimizer", "Mean AAPD", "Median CPU seconds"), rows)


if __name__ == "__main__":
    main()
