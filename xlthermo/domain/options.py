"""Settings typed as `name=value`. Each is declared once, for its check, its default and its help."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from xlthermo.domain.findings import XlthermoError, suggest

_YES, _NO = ("yes", "true", "on", "1"), ("no", "false", "off", "0")


@dataclass(frozen=True)
class Option:
    """The type of `default` is the option's type. Numbers lie in [low, high]; text in `choices`, if any."""

    name: str
    default: bool | int | float | str
    help: str
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()

    def parse(self, typed: str) -> bool | int | float | str:
        text, whole = typed.strip().casefold(), isinstance(self.default, int)
        if isinstance(self.default, bool):
            if text in _YES + _NO:
                return text in _YES
            remedy = "Type yes or no."
        elif isinstance(self.default, str):
            if text in self.choices or not self.choices:
                return text
            remedy = suggest(text, self.choices)
        else:
            with suppress(ValueError):
                number = float(text if whole else text.replace(",", "."))
                if math.isfinite(number) and self.low <= number <= self.high and not (whole and number % 1):
                    return int(number) if whole else number
            remedy = f"Type a {'whole ' if whole else ''}number from {self.low:.10g} to {self.high:.10g}."
        raise XlthermoError(f'Option {self.name} cannot be "{typed}". {remedy}')


def read_options(typed: Mapping[str, str], declared: Iterable[Option]) -> dict[str, Any]:
    """Every declared option's value. Raises one error that names each unknown or impossible one."""
    options = {option.name: option for option in declared}
    values = {name: option.default for name, option in options.items()}
    faults = []
    for name, text in typed.items():
        if name not in options:
            faults.append(f'This model and optimizer have no option "{name}". {suggest(name, options)}')
            continue
        try:
            values[name] = options[name].parse(text)
        except XlthermoError as error:
            faults.append(str(error))
    if faults:
        raise XlthermoError(" ".join(faults))
    return values
