"""What the user is told when something is wrong with the input."""

from dataclasses import dataclass


class InputError(Exception):
    """Bad input or usage. `where` names the file, and the row or key if there is one."""

    def __init__(self, where: object, cause: str, remedy: str) -> None:
        super().__init__(str(where), cause, remedy)
        self.where, self.cause, self.remedy = str(where), cause, remedy

    def __str__(self) -> str:
        return f"{self.where}: {self.cause.rstrip('.')}. {self.remedy}"


class SettingNeededError(InputError):
    """Input that a key under [faults] would make readable."""


@dataclass(frozen=True)
class Notice:
    """A warning that the report carries. The docs explain each code."""

    code: str
    message: str
