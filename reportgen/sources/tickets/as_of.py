"""Tickets as they stood at the end of a day."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from reportgen.errors import InputError, Notice, SettingNeededError
from reportgen.manifest.inputs import Faults
from reportgen.sources.cells.date_formats import DAY
from reportgen.sources.cells.dates import day_of, seconds_at
from reportgen.sources.cells.names import commonest, name_counts, seen_in
from reportgen.sources.formats.table import Column, Mask
from reportgen.sources.history import HABIT_DAYS, OUTCOMES, FaultsAsOf, Intake, Tickets
from reportgen.sources.tally import Tally
from reportgen.sources.tickets import export_checks as checks
from reportgen.sources.tickets.attributes import knows_critical, knows_regressions
from reportgen.sources.tickets.parsing import ParsedTickets
from reportgen.sources.tickets.selection import Selection
from reportgen.timeline import Timeline
from reportgen.wording import some


@dataclass(frozen=True)
class TicketData:
    """A whole ticket export, with the choice of which tickets are faults."""

    path: Path
    parsed: ParsedTickets
    selection: Selection
    settings: Faults
    taken: dt.date | None = None  # a snapshot's date
    link: str | None = None  # a ticket's page on a snapshot's tracker

    @property
    def fix_versions(self) -> Counter[str]:
        """How many tickets name each fix version or milestone."""
        return name_counts(self.parsed.attributes.fix_versions)

    def at(self, as_of: dt.date | None) -> FaultsAsOf:
        """The faults as they stood at the end of `as_of`."""
        parsed, opened = self.parsed, self.parsed.opened.seconds
        closed = parsed.closed.seconds if parsed.closed else np.full(len(opened), np.nan)
        # A reopened ticket's old close date is no event.
        closed = np.where(parsed.states.open | parsed.repeated, np.nan, closed)
        moments = np.concatenate([opened, closed])
        moments = moments[~np.isnan(moments)]
        inferred = as_of is None and self.taken is None
        as_of = as_of or self.taken or day_of(checks.stray_bounds(moments)[1])
        end = seconds_at(as_of) + DAY
        is_open = parsed.states.open | (closed >= end)

        tally, notices = self._usable(as_of)
        tickets = tally.kept
        notices += self.selection.apply(tally)
        bugs = tally.kept
        for reason, mask in parsed.states.dismissed.items():
            tally.exclude(reason, mask & ~is_open)
        if not tally.kept.any():
            raise self._no_faults(as_of, tally)
        faults = tally.kept
        notices += checks.counted_by_title(
            opened[self.selection.by_title_alone(tickets) & faults], faults
        )
        if inferred:
            notices += checks.about_rows(parsed, "stray ending", (opened >= end) | (closed >= end))
            late = checks.isolated_late_openings(opened, moments, end)
            notices += checks.about_rows(parsed, "late opening", late)
        has_close_dates = parsed.closed is not None and bool(
            (closed[faults] < end).any() or is_open[faults].all()
        )
        notices += checks.about_states(parsed, faults, is_open)
        notices += checks.about_severities(parsed, faults, is_open)
        notices += checks.about_rows(parsed, "uncounted", self._uncounted(tickets, bugs) & is_open)
        if not has_close_dates and not inferred and (opened >= end).any():
            notices += checks.cannot_rewind(as_of, int((faults & ~is_open).sum()))

        openings_end = end
        # Any ticket, fault or not, shows that the export was still running.
        days = checks.active_days(opened[opened < end])
        if inferred and checks.is_implausible_silence(days, end / DAY - days[-1] - 1):
            openings_end = (days[-1] + 1) * DAY
            notices.append(checks.openings_stop_early(day_of(days[-1] * DAY), as_of))
        if self.taken and as_of > self.taken:
            openings_end = seconds_at(self.taken) + DAY
            notices.append(checks.snapshot_ends_early(self.taken, as_of))
        notices += checks.long_silences(opened[faults], openings_end)
        imports = checks.import_days(opened[faults])
        notices += checks.bulk_import(imports)

        recent = opened > opened[faults].max() - HABIT_DAYS * DAY

        start = self.settings.since or day_of(opened[faults].min())
        origin = seconds_at(start)
        frame = self._frame(faults, is_open, np.where(is_open, np.nan, closed), origin)
        frame["imported"] = np.isin(np.floor(frame["opened"] + origin / DAY), list(imports))
        return FaultsAsOf(
            faults=Tickets(
                frame,
                has_close_dates,
                parsed.states.known,
                knows_critical(parsed.attributes, self.settings, faults & is_open),
                self._intake(tickets & ~bugs, bugs & ~faults, origin),
                self.settings.link or self.link,
                parsed.attributes.platform_inferred,
                knows_regressions(parsed.attributes, self.settings, faults & recent),
                triages=self.settings.untriaged != [] and self.settings.critical != [],
            ),
            timeline=Timeline("day", start),
            span=(end - origin) / DAY,
            openings_span=float(openings_end - origin) / DAY,
            as_of=as_of,
            data_until=min(as_of, self.taken or day_of(moments[moments < end].max())),
            counted=len(frame),
            excluded=tally.excluded,
            notices=notices,
            other_types=self._other_types(opened < end) if "not a bug" in tally.excluded else (),
        )

    def _uncounted(self, tickets: Mask, bugs: Mask) -> Mask:
        """The serious tickets that are left out only for want of a kind or an opening date."""
        parsed, selection, attributes = self.parsed, self.selection, self.parsed.attributes
        serious = attributes.critical.where(bool) | attributes.regression.where(bool)
        kindless = tickets & ~bugs & ~selection.typed & selection.by_default
        undated = ~parsed.opened.known & ~parsed.pull_request & (selection.bug | ~selection.typed)
        return selection.in_scope((kindless | undated) & serious & ~selection.other_kind)

    def _intake(self, not_bugs: Mask, dismissed: Mask, origin: float) -> Intake:
        others, known = self.selection.in_scope(not_bugs), self.selection.other_kind
        opened = self.parsed.opened.seconds
        groups = others & ~known, others & known, dismissed
        return Intake(*((opened[group] - origin) / DAY for group in groups))

    def _other_types(self, visible: Mask) -> tuple[str, ...]:
        types = self.parsed.attributes.type
        others = Column(types.codes[visible & ~self.selection.bug], types.values)
        return tuple(commonest(others)[:8])

    def _usable(self, as_of: dt.date) -> tuple[Tally, list[Notice]]:
        """The rows that are tickets, of any kind, opened in the time covered."""
        parsed, since, opened = self.parsed, self.settings.since, self.parsed.opened
        tally = Tally(len(parsed.rows))
        tally.exclude("after as_of", opened.seconds >= seconds_at(as_of) + DAY)
        tally.exclude("pull request", parsed.pull_request)
        repeated = tally.exclude("repeated", parsed.repeated)
        for remark, rows in parsed.remarks.items():
            tally.exclude(remark, rows & ~opened.known)
        impossible = tally.exclude("impossible date", opened.impossible)
        unreadable = tally.exclude("unreadable date", ~opened.known)
        notices = checks.about_rows(parsed, "conflicting id", repeated & parsed.conflicting)
        notices += checks.about_rows(parsed, "impossible opening", impossible)
        notices += checks.about_rows(parsed, "unreadable opening", unreadable)
        if since:
            tally.exclude("before since", opened.seconds < seconds_at(since))
        elif tally.kept.any():
            first, _ = checks.stray_bounds(opened.seconds[tally.kept])
            strays = tally.exclude("stray date", opened.seconds < first)
            notices += checks.about_rows(parsed, "stray opening", strays)
        return tally, notices

    def _frame(
        self, faults: Mask, is_open: Mask, closed: np.ndarray, origin: float
    ) -> pd.DataFrame:
        parsed, opened = self.parsed, self.parsed.opened.seconds
        at = np.flatnonzero(faults)
        at = at[np.argsort(opened[at], kind="stable")]
        outcome = np.where(is_open | (not parsed.states.known), -1, parsed.states.outcome)[at]
        columns = {
            "opened": pd.Series((opened[at] - origin) / DAY),
            "closed": pd.Series(np.where(closed >= opened, (closed - origin) / DAY, np.nan)[at]),
            "open": pd.Series(is_open[at]),
            "fixed": pd.Series(outcome == OUTCOMES.index("fixed")),
            "outcome": pd.Series(pd.Categorical.from_codes(outcome, pd.Index(OUTCOMES))),
        }
        kinds = {"severity": str, "critical": bool, "platform": str, "reporter": str}
        kinds |= {"assignee": str, "components": object, "labels": object, "versions": object}
        kinds |= {"fix_versions": object, "architecture": str, "regression": bool}
        kinds |= dict.fromkeys(("id", "url", "title", "closer"), object)
        for name, kind in kinds.items():
            column = parsed.ids if name == "id" else getattr(parsed.attributes, name)
            if kind is object and len(column.values) == 1:  # as absent ones are: spare the memory
                cells = np.broadcast_to(column.values, len(at))
                columns[name] = pd.Series(cells, dtype=object, copy=False)
            else:
                columns[name] = pd.Series(
                    pd.Series(column.values, dtype=kind).array.take(column.codes[at])
                )
        columns["restricted"] = restricted = pd.Series(parsed.restricted[at])
        if restricted.any():
            columns |= {name: columns[name].mask(restricted, "") for name in ("url", "title")}
        return pd.DataFrame(columns, copy=False)

    def _no_faults(self, as_of: dt.date, tally: Tally) -> InputError:
        attributes, settings = self.parsed.attributes, self.settings
        opened = self.parsed.opened.seconds
        ever = Tally(len(opened))
        ever.exclude("", np.isnan(opened) | self.parsed.pull_request | self.parsed.repeated)
        if settings.since:
            ever.exclude("", opened < seconds_at(settings.since))
        self.selection.apply(ever)
        if ever.kept.any() and (first := day_of(opened[ever.kept].min())) > as_of:
            cause = f"as_of is {as_of}, before the first fault on {first}"
            return InputError(self.path, cause, "Choose a later date.")
        reasons = some(f"{reason}: {number:,}" for reason, number in tally.excluded.items())
        cause = f"no ticket counts as a fault ({reasons})"
        seen = f"Types seen: {seen_in(attributes.type)}. Labels seen: {seen_in(attributes.labels)}"
        last = list(tally.excluded)[-1]
        if last == "not a bug":
            cause = f"no ticket is a bug. {seen}"
            remedy = (
                'Choose the faults under [faults] with types = ["..."] or labels = ["..."], '
                'or count every ticket with keep = "all".'
            )
        elif last in self.selection.filters:
            if last in ("other component", "other version"):
                column = attributes.components if last == "other component" else attributes.versions
                seen = f"Values seen: {seen_in(column)}"
            cause, remedy = f"{cause}. {seen}", "Correct the filters under [faults]."
        elif last == "before since":
            remedy = "Set [faults] since to an earlier day."
        elif last in self.parsed.states.dismissed:
            remedy = "To count them, set [faults] exclude_resolutions = []."
        else:
            remedy = "Export the project's issues, with their opening dates."
            return InputError(self.path, cause, remedy)
        return SettingNeededError(self.path, cause, remedy)
