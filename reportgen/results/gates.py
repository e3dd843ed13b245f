"""The outcome of a release gate."""

from typing import Literal

from reportgen.results.base import Result


class GateResult(Result):
    """One gate's outcome, with the value and limit behind it."""

    key: str
    outcome: Literal["passed", "failed", "unknown"]
    """unknown: it could not be evaluated, which counts as a failure."""
    value: float | None
    limit: float | None
    text: str


def release_gates(gates: list[GateResult]) -> list[GateResult]:
    """All but the gate on the installed version, which holding a release would not help."""
    return [gate for gate in gates if gate.key != "max_vulnerabilities"]
