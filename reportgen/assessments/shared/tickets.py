"""Naming single tickets: their links, and which matter most."""

import re
from collections.abc import Mapping, Sequence
from urllib.parse import quote

import numpy as np
import pandas as pd

from reportgen.models.data import Indices
from reportgen.results.tickets import Ticket, TicketList
from reportgen.sources.history import History, Tickets
from reportgen.wording import is_web_address, one_line

# Severities, most severe first.
_LADDER = (
    "blocker blocking block showstopper immediate catastrophic fatal highest",
    "critical crash urgent",
    "major high serious important",
    "normal medium moderate average",
    "minor low",
    "trivial lowest cosmetic tweak text",
)
_RANKS = {word: rank for rank, words in enumerate(_LADDER) for word in words.split()}

_GITHUB_API = re.compile(r"^https://api\.github\.com/repos/")
_SHORT_HASH = 10
# Where a commit's page is not at /commit/, as it is on GitHub, GitLab, Gitea and SourceHut.
_COMMIT_PAGES = {
    "bitbucket.org": "commits/",
    "googlesource.com": "+/",
    "git.kernel.org": "commit/?id=",
}


def severity_rank(name: str) -> float:
    """Lower is more severe. A number counts as in P0 to P4; what is not known comes last."""
    words = re.findall(r"[a-z]+", name.lower())
    if known := [_RANKS[word] for word in words if word in _RANKS]:
        return min(known)
    number = re.search(r"[0-9]", name)
    return int(number[0]) if number else 10.0


def commit_link(remote: str | None, commit: str) -> str | None:
    """A commit's page on the forge whose address is `remote`."""
    if remote is None:
        return None
    host = remote.split("/")[2]
    page = next((page for end, page in _COMMIT_PAGES.items() if host.endswith(end)), "commit/")
    return f"{remote}/{page}{commit}"


def _commits(history: History) -> pd.DataFrame:
    assert history.log
    assert history.fixes
    fixes, remote = history.fixes.fixes, history.log.remote
    columns = {
        "id": [fix.commit[:_SHORT_HASH] for fix in fixes],
        "url": [commit_link(remote, fix.commit) or "" for fix in fixes],
        "title": [fix.subject for fix in fixes],
        "opened": history.time_at(np.array([history.landed[fix.commit] for fix in fixes])),
    }
    return pd.DataFrame(columns).assign(severity="", critical=False, restricted=False)


def commits_as_tickets(history: History, positions: Sequence[int], titles: bool) -> list[Ticket]:
    """Commits of the log to show. A subject is withheld if it may tell of a restricted ticket."""
    log = history.log
    assert log

    def shown(at: int) -> Ticket:
        commit = log.commits[at]
        restricted = commit.hash in history.withheld
        return Ticket(
            id="" if restricted else commit.hash[:_SHORT_HASH],
            severity="",
            critical=False,
            age_days=max(history.span - float(history.time_at(np.array(float(commit.time)))), 0),
            link=None if restricted else commit_link(log.remote, commit.hash),
            title=one_line(commit.subject) if titles and not restricted else None,
            restricted=restricted,
        )

    return [shown(at) for at in positions]


class TicketNames:
    """Turns positions among a history's faults into tickets to show. None restricted is named."""

    def __init__(self, history: History, tickets: Tickets | None) -> None:
        """With no `tickets`, the positions are among the clone's fixes, named by their commits."""
        self._history, self._template = history, tickets.link if tickets else None
        self._dated = "opened" if tickets else "fixed"
        frame = tickets.frame if tickets else _commits(history)
        names = ("id", "url", "title", "severity", "critical", "opened", "restricted")
        self._columns = {name: frame[name].to_numpy() for name in names}
        if (restricted := self._columns["restricted"]).any():
            self._columns["id"] = np.where(restricted, "", self._columns["id"])
        codes, severities = frame["severity"].factorize()
        self._ranks = np.array([severity_rank(name) for name in severities], float)[codes]

    def by_severity(self, rows: Indices, most: int | None = None) -> Indices:
        """`rows` by severity, and then newest first."""
        order = np.lexsort((-rows, self._ranks[rows], ~self._columns["critical"][rows]))
        return rows[order[:most]]

    def shown(self, rows: Indices, most: int) -> list[Ticket]:
        """The most severe few of `rows`."""
        columns = self._columns
        return [
            Ticket(
                id=one_line(columns["id"][row], 40),
                severity=columns["severity"][row],
                critical=bool(columns["critical"][row]),
                age_days=self._history.span - columns["opened"][row],
                link=self._link(columns["id"][row], columns["url"][row]),
                title=one_line(columns["title"][row]) or None,
                restricted=bool(columns["restricted"][row]),
            )
            for row in self.by_severity(rows, most)
        ]

    def listed(self, name: str, rows: Indices, more: Mapping[str, Sequence[str]]) -> TicketList:
        """All of `rows` for a CSV file, with `more` columns."""
        ids, urls, titles = (self._columns[column][rows] for column in ("id", "url", "title"))
        start = np.datetime64(self._history.timeline.start)
        columns = {
            "id": [each if each.isprintable() else one_line(each) for each in ids],
            "severity": self._columns["severity"][rows],
            "critical": np.where(self._columns["critical"][rows], "yes", "no").tolist(),
            self._dated: (start + self._columns["opened"][rows].astype(int)).astype(str).tolist(),
            **more,
            "link": [self._link(*ticket) or "" for ticket in zip(ids, urls, strict=True)],
        }
        if self._dated == "fixed":  # a commit has no severity
            del columns["severity"], columns["critical"]
        if titles.any():
            columns["title"] = [one_line(each, 1000) for each in titles]
        if (restricted := self._columns["restricted"][rows]).any():
            columns["restricted"] = np.where(restricted, "yes", "no").tolist()
        return TicketList(name, list(columns), list(zip(*columns.values(), strict=True)))

    def _link(self, ticket: str, url: str) -> str | None:
        if self._template and ticket:
            url = self._template.replace("{id}", quote(ticket.removeprefix("#"), safe=""))
        if not url:
            return None
        url = _GITHUB_API.sub("https://github.com/", url)
        return url if is_web_address(url) else None
