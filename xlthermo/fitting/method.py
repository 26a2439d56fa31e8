"""What the catalog asks of every way to fit."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any

from xlthermo.domain import Fit, Job, Objection, Option, read_options


class Method(ABC):
    """Fits one named model. The first of `objectives` is the default."""

    objectives: tuple[str, ...]

    def __init__(self, model: str) -> None:
        self.model = model

    def objective(self, job: Job) -> str:
        return job.objective or self.objectives[0]

    @abstractmethod
    def options(self, job: Job) -> tuple[Option, ...]:
        """The options that this job may set, its optimizer's among them."""

    def settings(self, job: Job) -> dict[str, Any]:
        return read_options(job.options, self.options(job))

    @abstractmethod
    def vet(self, job: Job) -> list[Objection]:
        """All that speaks against the job, found quickly. Its objective and options are known to be valid."""

    def group(self, job: Job) -> Hashable | None:
        """Jobs of this model that return the same key are fitted together; None stands alone."""
        return None

    @abstractmethod
    def run(self, jobs: Sequence[Job]) -> list[Fit]:
        """The fits of one group of vetted jobs, in their order. Raises XlthermoError where there are none."""
