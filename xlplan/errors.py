"""Errors that a user can mend. They are shown as messages, never as tracebacks."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong, and the cell where it is, such as "Demand!D7", if it has one."""

    cell: str | None
    message: str

    def __str__(self) -> str:
        return f"{self.cell}: {self.message}" if self.cell else self.message


class InputError(ValueError):
    """Bad input or usage. `errors` lists every fault found."""

    def __init__(self, errors: str | Iterable[Fault]) -> None:
        self.errors = (Fault(None, errors),) if isinstance(errors, str) else tuple(errors)
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


class NeedsConsent(Exception):
    """Raised before anything is lost. The caller asks the question, and on a yes runs again with `option` true."""

    def __init__(self, question: str, option: str) -> None:
        super().__init__(question, option)
        self.question, self.option = question, option
