"""The designs as plain data: one entry for each duty, system and source."""

from xlthermo.report.extraction import words
from xlthermo.report.extraction.answers import questions
from xlthermo.report.extraction.ranking import duty_rankings
from xlthermo.report.outcome import Outcome
from xlthermo.report.plain import Json, fields_of, identity

_ASKED = ("T", "scheme", "unit", "feed", "feed_composition", "solvent_composition", "efficiency")
_PRODUCTS = ("raffinate", "extract", "purity", "solvent_loss", "recoveries")
_MINIMUM = ("minimum_solvent", "minimum_for", "pinch", "solvent_by_stages")


def extractions_json(outcome: Outcome) -> list[Json]:
    asked = questions(outcome, *outcome.study.systems)
    ranks = {id(place.question.main): place.rank for places in duty_rankings(asked) for place in places}
    return [
        {"system": question.system.name, "model": answer.label, "objective": None, "status": None}
        | (identity(answer.fit) | {"status": answer.fit.status} if answer.fit else {})
        | {"label": answer.label, "duty": question.duty.number}
        | {key: getattr(question.duty, key) for key in _ASKED}
        | fields_of(answer.design, duty=None)
        | {key: getattr(answer.design, key) for key in (*_PRODUCTS, *_MINIMUM)}
        | {"answer": words.answer(answer.design), "task": words.task(question.duty)}
        | {"leading": answer is question.main, "rank": ranks.get(id(answer))}
        for question in asked
        for answer in question.answers
    ]
