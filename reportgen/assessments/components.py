"""Each component's importance by the network, beside its plain share and recent trend."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.assessments.shared.groups import matching, rank, split
from reportgen.assessments.shared.rate_changes import count_changes, period_edges, ticket_changes
from reportgen.manifest.questions import Components
from reportgen.models.data import Flags, Floats
from reportgen.models.network import HIDDEN_UNITS, train
from reportgen.results.base import OTHERS, Skipped
from reportgen.results.components import Component, ComponentsResult, Network, NetworkInput
from reportgen.results.rate_changes import RateChange, Windows
from reportgen.results.verdict import Trust
from reportgen.sources.history import History, Periods, Tickets

_MOST_PERIODS = 120
_LEAST_PERIODS = 5
_LEAST_FAULTS = 10

_CRITICAL = NetworkInput(id="critical", meaning="critical faults")
_PLATFORM = NetworkInput(id="platform", meaning="faults on one platform")
_FIXERS = NetworkInput(id="experienced_fixers", meaning="faults fixed by experienced fixers")
_REPORTERS = NetworkInput(
    id="experienced_reporters", meaning="faults found by experienced reporters"
)
_ALL_FAULTS = NetworkInput(id="all_faults", meaning="all faults")
_TIME = NetworkInput(id="time", meaning="elapsed time")


@dataclass(frozen=True, eq=False)
class _Table:
    """Faults per period and component, from either kind of data."""

    names: list[str]
    counts: Floats  # a row per component
    period_ends: Floats
    all_faults: Floats
    inputs: dict[NetworkInput, Floats]
    open: list[int] | None
    windows: Windows | None
    changes: list[RateChange]
    total: int
    pooled: int
    named: int
    several: int


def assess(
    history: History, settings: Components, trust: Trust = "all"
) -> ComponentsResult | Skipped:
    """Each component's share of the faults, its importance and its recent trend."""
    faults = history.faults
    table = None
    if isinstance(faults, Tickets):
        table = _from_tickets(history, faults, settings, trust)
    elif isinstance(faults, Periods):
        table = _from_counts(history, faults, settings, trust)
    if table is None:
        return Skipped(
            reason="Comparing components needs faults in two or more; supply tickets or counts "
            "with a component column."
        )
    totals = table.counts.sum(axis=1)
    network, importance = _network(table, settings.gain)
    components = [
        Component(
            name=name,
            pooled=table.pooled if name == OTHERS else 0,
            faults=int(totals[at]),
            share=totals[at] / table.named,
            open=None if table.open is None else table.open[at],
            importance=None if importance is None else importance[at],
            target=totals[at] / totals.max(),
            change=table.changes[at],
            series=table.counts[at].astype(int).tolist(),
        )
        for at, name in enumerate(table.names)
    ]
    # The pool is no component that anyone could look into.
    single = [component for component in components if not component.pooled]
    moved = sorted(
        single,
        key=lambda one: (bool(one.change.since), -abs(one.change.recent - one.change.earlier)),
    )
    return ComponentsResult(
        components=components,
        total_components=table.total,
        named=table.named,
        unnamed=int(table.all_faults.sum()) - table.named,
        several=table.several,
        influence=None if importance is None else importance.mean(),
        network=network,
        heating_up=[one.name for one in moved if one.change.direction == "rising"],
        cooling_down=[one.name for one in moved if one.change.direction == "falling"],
        windows=table.windows,
        period_ends=table.period_ends.tolist(),
    )


def _from_tickets(
    history: History, tickets: Tickets, settings: Components, trust: Trust
) -> _Table | None:
    frame, edges = tickets.frame, period_edges(history)
    groups = split(frame["components"], settings.limit)
    if groups.total < 2:
        return None
    opened, still_open = frame["opened"].to_numpy(), frame["open"].to_numpy()
    openings = [opened[chosen] for chosen in groups.members.values()]
    windows, changes = ticket_changes(history, tickets, groups.members.values(), trust)
    inputs = {
        name: np.histogram(times, edges)[0].astype(float)
        for name, times in _input_times(frame, settings).items()
    }
    return _Table(
        names=list(groups.members),
        counts=np.array([np.histogram(times, edges)[0] for times in openings], float),
        period_ends=edges[1:],
        all_faults=np.histogram(opened, edges)[0].astype(float),
        inputs={name: counts for name, counts in inputs.items() if counts.any()},
        open=[int(still_open[chosen].sum()) for chosen in groups.members.values()],
        windows=windows,
        changes=changes,
        total=groups.total,
        pooled=groups.pooled,
        named=int(groups.named.sum()),
        several=groups.several,
    )


def _from_counts(
    history: History, periods: Periods, settings: Components, trust: Trust
) -> _Table | None:
    parts = {name: counts for name, counts in periods.by_component.items() if name and counts.any()}
    if len(parts) < 2:
        return None
    names, pool = rank({name: int(counts.sum()) for name, counts in parts.items()}, settings.limit)
    rows = [parts[name].astype(float) for name in names]
    if pool:
        names, rows = [*names, OTHERS], [*rows, np.sum([parts[name] for name in pool], axis=0)]
    windows, changes = count_changes(history, periods.lengths, rows, trust)
    count = len(periods.lengths)
    firsts = np.arange(0, count, -(-count // _MOST_PERIODS))
    return _Table(
        names=names,
        counts=np.add.reduceat(np.array(rows), firsts, axis=1),
        period_ends=np.cumsum(np.add.reduceat(periods.lengths, firsts)),
        all_faults=np.add.reduceat(periods.faults, firsts).astype(float),
        inputs={},
        open=None,
        windows=windows,
        changes=changes,
        total=len(parts),
        pooled=len(pool),
        named=int(np.sum(rows)),
        several=0,
    )


def _input_times(frame: pd.DataFrame, settings: Components) -> dict[NetworkInput, Floats]:
    """When each of the events that Tamura et al. give their network happened."""
    opened, closed = frame["opened"].to_numpy(), frame["closed"].to_numpy()
    fixed = frame["fixed"].to_numpy()
    by_fixers = _experienced(frame["assignee"][fixed], settings.experienced_fixers)
    times = {_CRITICAL: opened[frame["critical"].to_numpy()]}
    commonest = next(iter(split(frame["platform"], 2).members), "")
    if platform := settings.platform or commonest:
        name = NetworkInput(id="platform", meaning=f"faults on {platform}")
        times[name] = opened[matching(frame["platform"], (platform,))]
    times[_FIXERS] = np.where(np.isnan(closed), opened, closed)[fixed][by_fixers]
    times[_REPORTERS] = opened[_experienced(frame["reporter"], settings.experienced_reporters)]
    return times


def _experienced(people: pd.Series, listed: tuple[str, ...] | None) -> Flags:
    """The tickets of those listed, else of the most active, who between them have half."""
    if listed is not None:
        return matching(people, listed)
    codes, names = pd.factorize(people)
    activity = np.bincount(codes, minlength=len(names)) * np.asarray(names != "")
    if not activity.any():
        return np.zeros(len(people), bool)
    ranked = np.sort(activity)[::-1]
    least = ranked[np.searchsorted(np.cumsum(ranked), activity.sum() / 2)]
    return activity[codes] >= max(least, 2)


def _network(table: _Table, gain: float) -> tuple[Network | Skipped, Floats | None]:
    samples = len(table.period_ends)
    if samples < _LEAST_PERIODS or table.named < _LEAST_FAULTS:
        reason = (
            f"The network needs {_LEAST_FAULTS} faults with a component over {_LEAST_PERIODS} "
            "periods or more; supply a longer history."
        )
        return Skipped(reason=reason), None
    stand_ins = {_ALL_FAULTS: table.all_faults, _TIME: np.diff(table.period_ends, prepend=0.0)}
    given = table.inputs or stand_ins
    inputs = np.cumsum(np.array(list(given.values())).T, axis=0)
    inputs /= inputs[-1]
    targets = np.cumsum(table.counts.T, axis=0)
    targets /= targets.max()
    outputs = train(inputs, targets, gain).outputs(inputs)
    missed, spread = ((outputs - targets) ** 2).mean(), targets.var(axis=0).mean()
    ids = {name.id for name in given}
    network = Network(
        inputs=list(given),
        missing=[
            name for name in (_CRITICAL, _PLATFORM, _FIXERS, _REPORTERS) if name.id not in ids
        ],
        samples=samples,
        hidden_units=HIDDEN_UNITS,
        gain=gain,
        rmse=missed**0.5,
        explained=1 - missed / spread if spread > 1e-12 else None,
    )
    return network, outputs[-1]
