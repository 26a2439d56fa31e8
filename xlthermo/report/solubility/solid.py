"""All that is shown about one solid: its fits, and what its measurements say without a model."""

from collections.abc import Iterable, Mapping, Sequence

from xlthermo.datasets.solubilities import Solubilities, span
from xlthermo.domain import Fit, Parameter, System
from xlthermo.domain.names import counted
from xlthermo.fitting.solid.diagnosis import self_consistency
from xlthermo.fitting.solid.results import SolubilityFit
from xlthermo.models.correlations import TOTAL, VAPORISATION
from xlthermo.report import findings, wording
from xlthermo.report.choice import rank
from xlthermo.report.document import Column

_MOST_FITS = 4  # more cannot be told apart in a chart
Y_FORMAT = "0.000E+00"
STATE = (Column("T [K]", "0.00"), Column("P [bar]", "0.0"), Column("Cosolvent", "0.000"))
Fits = Mapping[str, SolubilityFit]


class Solid:
    """`fits` go by label. Those with numbers are `solved`, and `leading` are the best few, best first."""

    def __init__(self, system: System, fits: Sequence[Fit]) -> None:
        self.system, self.data, self.test = system, Solubilities(system), self_consistency(system)
        self.fits, self.symbol, self.density = wording.labelled(fits), self.data.symbol, self.data.density()
        self.solved = wording.of_type(self.fits, SolubilityFit)
        self.leading = dict(sorted(self.solved.items(), key=lambda entry: rank(entry[1]))[:_MOST_FITS])
        self.kappas = list(dict.fromkeys(kappa for fit in self.solved.values() for kappa in fit.kappa1))
        solvent, solid, *others = (component.name for component in system.components)
        self.mixture = f"{solid} in {' + '.join([solvent, *others])}"

    @property
    def description(self) -> str:
        data, source = self.data, self.system.source
        pressures = "" if data.liquid else f" and {span(data.P, 'bar')}"
        return (
            f"{self.mixture}: {counted(data.count, 'point')} at {span(data.temperatures, 'K')}{pressures}; "
            f"{self.symbol} is its mole fraction.{f' Source: {wording.sentence(source)}' if source else ''}"
        )

    def state(self, T: float, P: float | None, cosolvent: float) -> list[float | None]:
        """The entries under STATE."""
        return [T, P, cosolvent if self.data.cosolvent.any() else None]

    def solvation(self) -> list[Parameter]:
        """Chrastil's enthalpy less Bartle's, as papers take it."""
        implied = {(fit.job.model, p.name): p.value for fit in self.solved.values() for p in fit.implied}
        return [
            Parameter(name.replace(TOTAL, "Enthalpy of solvation"), total - implied[other], "kJ/mol")
            for (model, name), total in implied.items()
            if model == "Chrastil" and (other := ("Bartle", name.replace(TOTAL, VAPORISATION))) in implied
        ]


def remarks_of(labels: Iterable[str], remarks: Iterable[str]) -> str:
    """The fits' remarks on one state, each of which may have several parts."""
    parts = {label: remark.split("; ") for label, remark in zip(labels, remarks, strict=True)}
    return " ".join(wording.sentence(text[0].upper() + text[1:]) for text in findings.remarks(parts))
