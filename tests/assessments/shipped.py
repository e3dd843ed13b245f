"""Small projects written out release by release, and fix by fix."""

import datetime as dt

from reportgen.assessments import versions
from reportgen.releases.catalogue import Release
from tests.assessments.planted import START, tickets


def listed(releases):
    """`releases` is like "1.0@10 1.0.1@40!": each one's day, ! for security, ~ for deprecated."""
    return [
        Release(
            name,
            START + dt.timedelta(int(day.rstrip("!~"))),
            security=day[-1] == "!",
            deprecated=day[-1] == "~",
        )
        for name, day in (each.split("@") for each in releases.split())
    ]


def history(releases, faults=(), span=400, **columns):
    """A fault is (day closed, fix versions), then perhaps its severity. It opens the day before."""
    faults = [(*fault, "minor")[:3] for fault in faults or [(1, "")]]
    return tickets(
        [min(closed, span) - 1 for closed, _, _ in faults],
        [1 if closed <= span else 1e6 for closed, _, _ in faults],
        span,
        listed(releases),
        fix_versions=[tuple(filter(None, names.split(";"))) for _, names, _ in faults],
        severity=[severity for _, _, severity in faults],
        **columns,
    )


def versions_of(*arguments, **options):
    return versions.assess(history(*arguments, **options))


def held(assessed):
    """The ids that each release holds, from the contents themselves."""
    contents = assessed.adviser.contents
    return {
        release.name: {ticket.id for ticket in assessed.names.shown(contents.faults(fixes), None)}
        for release, fixes in zip(contents.catalogue.releases, contents.holds, strict=True)
    }


def holding(assessed, ticket="T-0"):
    return " ".join(name for name, ids in held(assessed).items() if ticket in ids)
