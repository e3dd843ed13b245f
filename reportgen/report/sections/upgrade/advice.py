"""The one recommendation on upgrading, which the first page, the section and the index share."""

from reportgen.report import words
from reportgen.report.page import Answer, sentences
from reportgen.report.sections.upgrade import plan as plan_words
from reportgen.report.words import Clock, count
from reportgen.results.base import Skipped, costs_given
from reportgen.results.report import Report
from reportgen.results.upgrade import Choice, UpgradeResult
from reportgen.results.versions import Move, ReleaseFixes, VersionsResult
from reportgen.wording import plural


def answer(report: Report, clock: Clock) -> Answer | None:
    """The recommendation; None where only assumed costs could give one."""
    versions, plan = report.versions, report.upgrade
    if not isinstance(plan, Skipped):
        if plan.advice and not isinstance(versions, Skipped):
            return _from_installed(report, versions, plan, plan.advice, clock)
        if costs_given(plan.settings) and (
            isinstance(versions, Skipped) or not plan.installed_assumed
        ):
            text = sentences(
                "That is cheapest on the manifest's costs.", plan_words.next_steps(plan, clock)
            )
            return Answer(plan_words.action(plan, clock), text)
    return None if isinstance(versions, Skipped) else _for_anyone(versions)


def action(report: Report, clock: Clock) -> str:
    """The recommendation in one line."""
    if said := answer(report, clock):
        return said.headline
    if isinstance(report.upgrade, Skipped) or report.too_little_data or report.as_of is None:
        return "–"
    return f"{plan_words.action(report.upgrade, clock)} (assumed costs)"


def fixes(total: int, critical: int | None) -> str:
    """Such as "12 fixes, 3 of them critical"."""
    if total == 1:
        return "1 critical fix" if critical else "1 fix"
    return f"{count(total)} fixes" + f", {count(critical)} of them critical" * bool(critical)


def _from_installed(
    report: Report, versions: VersionsResult, plan: UpgradeResult, move: Move, clock: Clock
) -> Answer:
    if move.reason == "newest" and all(
        each.code != "unknown-installed" for each in report.warnings
    ):
        return Answer(f"Stay on {plan.installed}", "It is the newest release.")
    if move.reason == "newest":
        text = f"It is higher than the newest known release, {versions.releases[-1].version}."
        return Answer(f"Check that you run {plan.installed}", text, "unknown")
    if move.to is None:
        return Answer(f"Stay on {plan.installed}", _why_stay(versions, plan, move, clock))
    choice = next(each for each in plan.choices if each.version == move.to)
    why = {
        "security": "It has a security fix that yours lacks.",
        "ended": "Your series seems to get no more patches.",
        "costs": "That is cheapest on the manifest's costs.",
        "patch": "It is the newest patch of your series.",
    }.get(move.reason)
    headline = f"Update from {plan.installed} to {move.to} now"
    text = sentences(why, _trade(choice, _hedge(versions, plan, choice)))
    return Answer(headline, text, "bad" if choice.security else "neutral")


def _hedge(versions: VersionsResult, plan: UpgradeResult, choice: Choice) -> str:
    """The word that goes before a gain which hidden backports may change."""
    ends = (each for each in versions.releases if each.version in (plan.installed, choice.version))
    return "" if all(map(versions.sees_fixes_of, ends)) else "roughly "


def _trade(choice: Choice, hedge: str) -> str:
    if choice.gains is None:
        return "The data cannot count its fixes."
    gains = f"You gain {hedge}{fixes(choice.gains, choice.critical_gains)}"
    return (
        f"{gains}, and lose {fixes(choice.loses, choice.critical_losses)}."
        if choice.loses
        else f"{gains}."
    )


def _why_stay(versions: VersionsResult, plan: UpgradeResult, move: Move, clock: Clock) -> str:
    if move.reason == "young":
        return _young(versions) or ""
    best = plan.choices[-1] if plan.choices else None
    gain = None
    if best and best.gains is not None:
        gained = _hedge(versions, plan, best) + fixes(best.gains, best.critical_gains)
        gain = f"Moving to {best.version} would gain {gained}"
        gain += f", and lose {count(best.loses)}." if best.loses else "."
    if move.reason == "costs":
        later = (
            f"; the first that does is due around {clock.when(plan.taken[0].at)}"
            if plan.taken
            else ""
        )
        return sentences(f"On the manifest's costs no update pays now{later}.", gain)
    running = next((each for each in versions.releases if each.version == plan.installed), None)
    if running and versions.series_of(running).newest != running.version:
        return sentences("The newest patch of its series has more known flaws.", gain)
    return sentences("It is the newest patch of its series.", gain)


def _young(versions: VersionsResult) -> str | None:
    if versions.settles is None:
        return None
    newest = versions.releases[-1].version
    return (
        f"Wait for a patch of {newest}, or until {words.date(versions.settles)}, before moving up."
    )


def to_run(versions: VersionsResult) -> list[ReleaseFixes]:
    """The release to advise when the installed one is not known, then any in an older series."""
    settled = versions.named(versions.settled)
    best = versions.named(settled.move.to) if settled.move.to else settled
    # Only releases that the table itself says to stay on.
    others = [
        each
        for each in reversed(versions.releases)
        if each.move.reason == "maintained" and versions.series_of(each).state == "maintained"
    ]
    return [best, *others[:1]]


def _for_anyone(versions: VersionsResult) -> Answer:
    best, *older = to_run(versions)
    also = f", or {older[0].version} in the older series" if older else ""
    young = _young(versions) if best.version == versions.settled else None
    wait = versions.wait.days
    patience = (
        f"After a new series, wait for its first patch or {plural(wait, 'day')}."
        if wait and not young
        else None
    )
    price = None
    if best.lacks and versions.sees_fixes_of(best):
        price = f"It lacks {fixes(best.lacks, best.lacks_critical)}."
    text = sentences(price, young or _left_behind(versions, best), patience)
    return Answer(f"Run {'version ' * best.version.isdigit()}{best.version}{also}", text)


def _left_behind(versions: VersionsResult, best: ReleaseFixes) -> str:
    """What staying costs the commonest reader: one release, or one series, behind."""
    lower = versions.releases[: versions.releases.index(best)]
    before = next((each for each in reversed(lower) if each.series != best.series), None)
    before = before or (lower[-1] if lower else None)
    if before is None:
        return "It is the only release to choose from."
    ended = before.series != best.series and versions.series_of(before).state == "ended"
    state = ", and its series seems to get no more patches" * ended
    if not versions.sees_fixes_of(before) or before.lacks is None:
        return f"Series {before.series} seems to get no more patches." * ended
    return f"Version {before.version} lacks {fixes(before.lacks, before.lacks_critical)}{state}."
