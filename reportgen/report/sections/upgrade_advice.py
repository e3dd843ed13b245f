"""The advice on upgrading in words, which the first page, the section and the index share."""

from collections.abc import Sequence

from reportgen.releases.risk import Rating
from reportgen.report import words
from reportgen.report.page import Answer, Block, Text, Tone, sentences
from reportgen.report.sections import upgrade_plan
from reportgen.report.words import Clock, count, days, estimate, fixes, guess, number
from reportgen.results.base import Skipped, costs_given
from reportgen.results.report import Report
from reportgen.results.upgrade import Choice, Recommendation
from reportgen.results.versions import Move, MoveReason, ReleaseFixes, VersionsResult, Wait
from reportgen.wording import one_line, plural, some

_REASONS: dict[MoveReason, str] = {
    "security": "It has a security fix that yours lacks.",
    "patch": "It is the newest patch of your series.",
    "ended": "Your series seems to get no more patches.",
    "fixes": "It has critical fixes, or many others, that yours lacks.",
    "undated": "It is the highest release, but has no date to time an update by.",
    "costs": "That is cheapest on the manifest's costs.",
    "newest": "It is the newest release.",
    "young": "The newest series has not had its first patch.",
    "maintained": "No later release is known to be much better.",
    "deprecated": "Your version is deprecated.",
}
_MALWARE = (
    "Your version is malware: treat every machine that installed it as compromised, and replace "
    "its secrets."
)
_WAIT_LEAD = "After a new series."
_UNPAID = "Waiting for a first patch has not paid here"


def answer(report: Report, clock: Clock) -> Answer | None:
    """The recommendation; None where only assumed costs could give one."""
    versions, plan = report.versions, report.upgrade
    if report.advice:
        return _from_installed(report, report.advice, clock)
    if not isinstance(versions, Skipped):
        return _for_anyone(versions)
    if isinstance(plan, Skipped) or not costs_given(plan.settings):
        return None
    text = sentences(_REASONS["costs"], upgrade_plan.next_steps(plan, clock))
    return Answer(upgrade_plan.action(plan, clock), text)


def action(report: Report, clock: Clock) -> str:
    """The recommendation in one line."""
    if said := answer(report, clock):
        return said.headline
    if isinstance(report.upgrade, Skipped) or report.too_little_data or report.as_of is None:
        return "–"
    return f"{upgrade_plan.action(report.upgrade, clock)} (assumed costs)"


def instead(move: Move, installed: str = "") -> str:
    """What to do about a version that is malicious, or is unsound and has no better one above."""
    if move.malware:
        swap = f", and install {move.to}" if move.to else ""
        return f"Remove {installed or 'it'} now{swap}"
    if not move.unfixed:
        return f"Replace {installed or 'it'}"
    if move.avoids:
        return f"Stay on {installed or 'it'}, and mitigate"
    return f"Mitigate or replace {installed}".strip()


def why(move: Move) -> str:
    """The reason for a move, and the vulnerabilities that it leaves, brings or avoids."""
    reason: str | None = _REASONS[move.reason]
    left = f"{move.unfixed:,} known {'vulnerability' if move.unfixed == 1 else 'vulnerabilities'}"
    remains = None
    if move.to and move.unfixed:
        none_free = ": no later release is free of them" if move.reason == "security" else ""
        remains = f"{move.to} still has {left}{none_free}."
    elif move.unfixed and not move.malware:
        remains = f"It has {left}, and no later release is safer."
        reason = reason if move.reason == "deprecated" else None
    brings = f"New in {move.to}: {named(move.brings)}." if move.brings else None
    return sentences(_MALWARE if move.malware else reason, remains, brings, _avoided(move))


def go_back(safe_below: str | None) -> str | None:
    """The way out that no move takes, since moves only lead up."""
    return f"The earlier {safe_below} has no known vulnerability." if safe_below else None


def named(ratings: Sequence[Rating], most: int = 5) -> str:
    """Such as "CVE-1 (critical, 9.8), CVE-2"."""
    return some((f"{each.id}{rated(each)}" for each in ratings), most)


def rated(rating: Rating) -> str:
    """A severity and score in brackets, to follow a name; empty if it has neither."""
    score = None if rating.score is None or rating.severity == "malware" else str(rating.score)
    return f" ({', '.join(filter(None, (rating.severity, score)))})" if rating.severity else ""


def _avoided(move: Move) -> str | None:
    return f"The newest release is less safe: it has {named(move.avoids)}." if move.avoids else None


def _lacking(release: ReleaseFixes, at_least: bool = False) -> str:
    floor = "at least " if at_least or release.at_least else ""
    return floor + fixes(release.lacks or 0, release.lacks_critical) + guess(release.guessed)


def reach(versions: VersionsResult) -> str | None:
    """How far the data reaches, where releases came after it."""
    if versions.fixes_until is None:
        return None
    last = max(each.date for each in versions.releases)
    return (
        f"The bug data ends on {words.date(versions.fixes_until)}, and the releases on "
        f"{words.date(last)}: the fixes in between are not known."
    )


def _from_installed(report: Report, advice: Recommendation, clock: Clock) -> Answer:
    move, installed = advice.move, advice.installed
    versions = None if isinstance(report.versions, Skipped) else report.versions
    limit = reach(versions) if versions else None
    below = report.package.safe_below if report.package else None
    if move.malware:
        return Answer(instead(move, installed), sentences(why(move), go_back(below)), "bad")
    if move.to:
        choice = next((each for each in advice.choices if each.version == move.to), None)
        trade = _trade(versions, advice, choice) if versions and choice else None
        tone: Tone = "bad" if move.reason == "security" or move.unfixed else "neutral"
        text = sentences(why(move), trade, limit)
        return Answer(f"Update from {installed} to {move.to} now", text, tone)
    if move.unfixed or move.reason == "deprecated":
        said = report.package.deprecation if report.package else None
        text = sentences(why(move), go_back(below), said and f"Its index says: “{said}”")
        return Answer(instead(move, installed), text, "bad")
    if report.package and report.package.is_in_doubt:
        text = sentences("Whether it is safe to stay is not known.", report.package.doubt)
        return Answer(f"Check {installed} yourself", text, "unknown")
    if move.reason == "newest" and versions and not versions.find(installed):
        text = f"It is higher than the newest known release, {versions.releases[-1].version}."
        if report.package is None:  # a lock file's version is no typo
            return Answer(f"Check that you run {installed}", text, "unknown")
        return Answer(f"Stay on {installed}", text)
    text = _why_stay(report, versions, advice, clock) if versions else why(move)
    avoided = _avoided(move)
    text = text if avoided is None or avoided in text else sentences(text, avoided)
    return Answer(f"Stay on {installed}", sentences(text, limit))


def _gained(versions: VersionsResult, advice: Recommendation, choice: Choice) -> str:
    """A choice's gains, which are rough where hidden backports may change them."""
    running, goal = versions.find(advice.installed), versions.find(choice.version)
    hedge = "" if all(versions.sees_fixes_of(end) for end in (running, goal) if end) else "roughly "
    hedge = "at least " if running and running.at_least else hedge
    return hedge + fixes(choice.gains or 0, choice.critical_gains) + guess(choice.guessed)


def _trade(versions: VersionsResult, advice: Recommendation, choice: Choice) -> str | None:
    if choice.gains is not None:
        losses = f", and lose {fixes(choice.loses, choice.critical_losses)}" if choice.loses else ""
        return sentences(f"You gain {_gained(versions, advice, choice)}{losses}.", _risks(choice))
    if versions.fixes_until is None:
        return "The data cannot count its fixes."
    running = versions.find(advice.installed)
    if running and running.lacks and versions.sees_fixes_of(running):
        return f"Yours lacks {_lacking(running, at_least=True)}."
    return None


def _risks(choice: Choice) -> str:
    """What a count of the fixes gained leaves out, in a sentence or two."""
    parts = []
    if choice.sheds is not None:
        traced = f"It sheds {plural(choice.sheds, 'known bug')} and takes on {choice.takes_on:,}"
        if choice.expected_new is not None:
            traced += f", with about {estimate(choice.expected_new)} more to surface in 180 days"
        parts.append(f"{traced}.")
    elif later := choice.reported_later:
        were = "was" if later == 1 else "were"
        parts.append(f"Of those gained, {later:,} {were} reported only against later versions.")
    if choice.open_against:
        severity = one_line(choice.gravest_open[0].severity, 24)
        worst = f"; the most severe is marked {severity}" if severity else ""
        verb = "is" if choice.open_against == 1 else "are"
        parts.append(f"{plural(choice.open_against, 'bug')} {verb} open against it{worst}.")
    if choice.breaking:
        parts.append(f"Marked as breaking: {plural(len(choice.breaking), 'commit')}.")
    return sentences(*parts)


def _why_stay(
    report: Report, versions: VersionsResult, advice: Recommendation, clock: Clock
) -> str:
    move, plan = advice.move, report.upgrade
    if move.reason in ("newest", "young"):
        return (move.reason == "young" and _young(versions)) or why(move)
    best, gain = advice.choices[-1] if advice.choices else None, None
    if best and best.gains is not None:
        losses = f", and lose {count(best.loses)}" if best.loses else ""
        gain = f"Moving to {best.version} would gain {_gained(versions, advice, best)}{losses}."
        gain = sentences(gain, _risks(best))
    if move.reason == "costs" and not isinstance(plan, Skipped):
        due = clock.when(plan.taken[0].at) if plan.taken else None
        later = f"; the first that does is due around {due}" if due else ""
        return sentences(f"On the manifest's costs no update pays now{later}.", gain)
    running = versions.find(advice.installed)
    if running is None:
        return sentences(why(move), gain)
    if versions.series_of(running).newest != running.version:
        return sentences("The newest patch of its series has more known vulnerabilities.", gain)
    return sentences("It is the newest patch of its series.", gain)


def _young(versions: VersionsResult) -> str | None:
    if versions.settles is None:
        return None
    newest, spared = versions.releases[-1].version, versions.wait.spared
    return sentences(
        f"Wait for a patch of {newest}, or until {words.date(versions.settles)}, before moving up.",
        f"Lately that has spared {plural(spared.by_first_patch, 'bug')}." if spared else None,
    )


def _for_anyone(versions: VersionsResult) -> Answer:
    name, *older = versions.recommended
    headline = f"Run version {name}" if name.isdigit() else f"Run {name}"
    if older:
        headline += f", or {older[0]} in the older series"
    if (best := versions.find(name)) is None:
        return Answer(headline, "It has no date, so the data cannot count its fixes.")
    if best.move.malware:
        return Answer("Do not install it", "Its releases are malware.", "bad")
    young, limit = _young(versions) if name == versions.settled else None, reach(versions)
    if best.move.unfixed:
        return Answer(headline, sentences(why(best.move), young, limit), "bad")
    if versions.fixes_until and best.date > versions.fixes_until:
        newer = (
            f"The bug data ends on {words.date(versions.fixes_until)}, before {name} came out, "
            "so this advice rests on the release list alone."
        )
        return Answer(headline, sentences(newer, young))
    price = f"It lacks {_lacking(best)}." if best.lacks and versions.sees_fixes_of(best) else None
    behind = young or sentences(_left_behind(versions, best), _patience(versions, best))
    return Answer(headline, sentences(price, behind, limit))


def _patience(versions: VersionsResult, best: ReleaseFixes) -> str | None:
    """The wait after a new series, or why the advice to run this one does not keep to it."""
    wait, series = versions.wait, versions.series_of(best)
    if not wait.days:
        return None
    if not wait.applies:
        return None if series.patches else _why_no_wait(wait)
    if versions.settles and best.version != versions.settled and not series.patches:
        return "It is new, but its security fix comes before the usual wait for a first patch."
    return f"After a new series, wait for its first patch or {plural(wait.days, 'day')}."


def _left_behind(versions: VersionsResult, best: ReleaseFixes) -> str | None:
    """What staying costs the commonest reader: one release, or one series, behind."""
    lower = versions.releases[: versions.releases.index(best)]
    before = next((each for each in reversed(lower) if each.series != best.series), None)
    before = before or (lower[-1] if lower else None)
    if before is None:
        return "It is the only release to choose from."
    ended = before.series != best.series and versions.series_of(before).state == "ended"
    if not versions.sees_fixes_of(before) or before.lacks is None:
        return f"Series {before.series} seems to get no more patches." if ended else None
    state = ", and its series seems to get no more patches" if ended else ""
    return f"Version {before.version} lacks {_lacking(before)}{state}."


def wait_blocks(wait: Wait) -> list[Block]:
    """How long to wait after a new series, its record, and the lines that make a bot do so."""
    unpatched = None
    if wait.never_patched:
        unpatched = f"Of {wait.superseded} earlier series, {wait.never_patched} never had a patch."
    if not (wait.days and wait.renovate and wait.dependabot):
        why = "Too few series have had a patch to say how long to wait for the first."
        if wait.days == 0:
            why = "First patches have come on the same day, so there is nothing to wait for."
        return [Text(sentences(why, _spared(wait), unpatched), _WAIT_LEAD)]
    record = "There are too few series to test that on."
    if wait.tried:
        record = (
            "Worked out afresh before each earlier series, such a wait reached the first patch "
            f"{plural(wait.reached, 'time')} out of {wait.tried}."
        )
    fixed = None
    if wait.first_patch_fixes is not None:
        median, critical = number(wait.first_patch_fixes, 3), wait.first_patch_critical
        among = f"; critical ones came to {count(critical)} in all" if critical else ""
        fixed = f"The median number of fixes in those first patches was {median}{among}."
    advice = f"Wait {plural(wait.days, 'day')}, or until its first patch. That"
    if not wait.applies:
        # The figures against waiting follow, so they are not given twice.
        why = f"{_UNPAID}." if wait.spared and not wait.spared.pays else _why_no_wait(wait)
        advice = f"{why} If you wait all the same, {plural(wait.days, 'day')}"
    text = sentences(
        f"{advice} should reach the patch about four times in five: over the last {wait.series} "
        f"patched series it took a median of {days(wait.median_days)}.",
        fixed,
        _spared(wait),
        record,
        unpatched,
        "Never delay a security fix. The wait says nothing about malicious releases.",
    )
    capped = " It allows 90 days at most." if wait.days > 90 else ""
    return [
        Text(text, _WAIT_LEAD),
        Text("Add this to packageRules, with the package's name.", "Renovate.", wait.renovate),
        Text(f"Add this to the entry under updates.{capped}", "Dependabot.", wait.dependabot),
    ]


def _spared(wait: Wait) -> str | None:
    """What waiting has spared this project's users, where a clone shows it."""
    if wait.spared is None:
        return None
    record = wait.spared
    return (
        f"The last {record.series} series shed {plural(record.sheds, 'known bug')} and brought "
        f"{record.bugs:,}. Waiting for the first patch spared {record.by_first_patch:,} of those, "
        f"and waiting 30 days {record.by_30_days:,}."
    )


def _why_no_wait(wait: Wait) -> str:
    """Why no release is held back for its first patch."""
    if wait.spared and not wait.spared.pays:
        return (
            f"{_UNPAID}: it spared {plural(wait.spared.by_first_patch, 'new bug')}, but kept users "
            f"on {wait.spared.sheds:,} old ones."
        )
    return "Most series here never get a patch, so do not wait for one."
