"""Each duty of each system, with the answers that its tie lines and its fits give."""

from dataclasses import dataclass

from more_itertools import map_reduce

from xlthermo.domain import TIE_LINE_MODEL, Duty, Fit, System
from xlthermo.extraction.results import ExtractionDesign, NoDesign
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report.choice import ranked
from xlthermo.report.findings import is_empirical
from xlthermo.report.outcome import Outcome

_FAILED = NoDesign("failed fit", "there are no parameters to design with. Mend the fit first.")
_UNUSABLE = NoDesign(
    "failed fit", "it is not usable. Mend what its verdict says or, to design with it anyway, name its Model."
)


@dataclass(frozen=True)
class Answer:
    """Without a `fit`, the design is from the tie lines."""

    label: str
    fit: Fit | None
    design: ExtractionDesign

    @property
    def usable(self) -> bool:
        return self.fit is None or self.fit.usable


@dataclass(frozen=True)
class Question:
    """One duty of one system. The `answers` are that of the tie lines, and then the fits', the best first."""

    system: System
    duty: Duty
    answers: tuple[Answer, ...]

    @property
    def main(self) -> Answer:
        return self.answers[0]


def _designs(fit: Fit) -> list[ExtractionDesign]:
    """A fit that is not usable answers only the duties that name it."""
    own = {design.duty: design for design in fit.extractions} if isinstance(fit, LiquidFit) else {}
    if fit.usable or is_empirical(fit):
        return list(own.values())
    refusal = _FAILED if fit.status == "failed" else _UNUSABLE
    return [own[d] if d.named and d in own else ExtractionDesign.failed(d, refusal) for d in fit.job.duties]


def questions(outcome: Outcome, *systems: System) -> list[Question]:
    """In the order of the Extraction sheet's rows, and then of the systems."""
    found = []
    for system in systems:
        fits = ranked(outcome.fits_of(system)).items()
        answers = [Answer(label, fit, design) for label, fit in fits for design in _designs(fit)]
        answered = {answer.design.duty for answer in answers if answer.usable}
        for design in outcome.extractions.get(system.name, ()):
            if design.in_range or design.duty not in answered:
                answers.insert(0, Answer(TIE_LINE_MODEL, None, design))
        by_duty = map_reduce(answers, lambda answer: answer.design.duty)
        found += [Question(system, duty, tuple(own)) for duty, own in by_duty.items()]
    return sorted(found, key=lambda question: question.duty.number)
