"""Which components the faults are in, and which are heating up."""

from typing import Literal

from reportgen.results.base import Answered, Result, Skipped
from reportgen.results.rate_changes import RateChange, Windows


class Component(Result):
    """One component's faults, importance and trend."""

    name: str
    pooled: int
    """How many small components this row ("All others") stands for; 0 for a single one."""
    faults: int
    share: float
    """Of the faults that name a component. A ticket can name several, so shares can pass 1."""
    open: int | None
    """None for counts."""
    importance: float | None
    """The network's output at the last period; None where `network` is skipped."""
    target: float
    """What it was trained towards: `faults` over the largest row's."""
    change: RateChange
    series: list[int]
    """Faults in each period of `period_ends`."""


class NetworkInput(Result):
    """One input of the neural network."""

    id: Literal[
        "critical", "platform", "experienced_fixers", "experienced_reporters", "all_faults", "time"
    ]
    meaning: str
    """A phrase such as "faults on Linux"."""


class Network(Answered):
    """The neural network behind the importances, and how well it fits."""

    inputs: list[NetworkInput]
    missing: list[NetworkInput]
    """Tamura et al.'s inputs that the data lacks. With none, totals and time stand in."""
    samples: int
    hidden_units: int
    gain: float
    rmse: float
    """The typical miss over all periods and components, on the 0 to 1 scale of importance."""
    explained: float | None
    """The share of the targets' variation over time that it reproduces (R²)."""


class ComponentsResult(Answered):
    """Faults by component."""

    components: list[Component]
    """Largest first; the pooled row comes last."""
    total_components: int
    named: int
    """Faults that name a component."""
    unnamed: int
    several: int
    """Faults that name more than one."""
    influence: float | None
    """P, the mean importance; None where `network` is skipped."""
    network: Network | Skipped
    heating_up: list[str]
    """The components whose rate is rising: largest recent rise first, then the longer trends."""
    cooling_down: list[str]
    windows: Windows | None
    """None for a single period."""
    period_ends: list[float]
