"""What a commit's message says: that it is a fix, of what, and which commit was the cause."""

import re
from typing import NamedTuple


def _any_of(words: str) -> str:
    """A pattern for any of the comma-separated patterns, as whole words."""
    return rf"(?<![\w.-])(?:{'|'.join(word.strip() for word in words.split(','))})(?![\w/])"


_FIX_TYPES = frozenset({"fix", "fixes", "bug", "bugfix", "hotfix", "bf", "regr", "sec", "security"})
# Of Conventional Commits, then of NumPy and its neighbours.
_OTHER_TYPES = frozenset(
    """feat feature chore docs refactor perf style test tests ci build release revert deps types
    enh maint mnt doc tst sty bld rel dep depr api dev cln typ bench""".split()  # noqa: SIM905
)
# "[3.4] ", "ABC-12: ", "gh-12: " and "Bug 12 - " come before a subject's own words.
_LEAD = re.compile(r"(?:\s*(?:\[[^\]]{0,40}\]|(?:[A-Za-z]{2,20}-|[Bb]ug |#)\d+)[\s:.,-]*)*")
_PREFIX = re.compile(
    r"([\w./+@-]{1,40}(?:, ?[\w./+@-]{1,40}){0,3}) ?(?:\(([^()]{0,60})\))?(!)?:(?!:)\s*"
)
_FIXES = re.compile(
    _any_of(
        """fix(?:e[sd]|ing|up)?(?![ -](?:size|width|length|point)), bug-?fix(?:es)?, bugs?,
        hot-?fix, spurious,
        regressions?, crash(?:es|ing)?, segfaults?, sig(?:segv|fpe|bus|abrt), deadlocks?, hangs?,
        (?:mem)?leak(?:s|ed|ing)?, races?, (?:over|under)(?:flow|run|read)s?, corrupt(?:ion|ed)?,
        use[ -]after[ -]free, double[ -]free, off[ -]by[ -]one, out[ -]of[ -]bounds?, uaf, oob, npe,
        (?:null|nil)[ -](?:pointer|ptr|deref\\w*), uninitiali[sz]ed, (?:infinite|endless) \\w+,
        undefined behaviou?r, cve-\\d+-\\d+, incorrect(?:ly)?, wrong(?:ly)?, broken, unbreak,
        correct(?:s|ed|ly)?, properly, should(?:n'?t)?, repair, work ?around"""
    )
    + r"|^(?:prevent|avoid|don'?t|do not|never|handle|ensure|make sure|guard|restore|reject"
    r"|add missing|check (?:for|that|the))\b"
)
_REPORTED = re.compile(
    r"^[ \t*-]*(?:(?:this )?fixe[sd]:? +(?:[\w./-]*#\d|https?://|gh-\d|bug|cve-)"
    r"|bug: |reported-(?:by|at):|cc:.{0,20}\bstable@|cve-\d)"
    r"|\b(?:fix (?:this|that|it) by|this (?:patch |commit |change )?fixes|a regression|memory leak"
    r"|use.after.free|segfault|deadlock)\b",
    re.MULTILINE,
)
# What is mended is not the product's behaviour.
_UPKEEP = re.compile(
    _any_of(
        """typos?, spelling, grammar, wording, docs?, documentation, docstrings?, javadocs?, readme,
        changelog, man ?pages?, (?:code |coding |check)style, lint(?:s|er|ing)?, clippy, checkpatch,
        rustfmt, gofmt, indentation, copyright, flaky, (?:unit ?)?tests, test ?cases?,
        (?:compiler?|compilation|build|gcc|clang|sparse|unused \\w+) warnings?, unused"""
    )
    + r"|\b(?:fix(?:e[sd])?|correct) (?:\w+ )?"
    r"(?:comments?|warnings?|formatting|whitespace|style|test|ci)\W*(?:$|in |\(#)"
    r"|^(?:bump|upgraded?|release v?\d|prepare (?:for|release)|v?\d+\.\d+"
    r"|(?:update|upgrade) .{0,60}(?:dependenc|to v?\d))"
)
# Such a commit may close a request, or name a bug in passing.
_OTHER_WORK = re.compile(
    r"(?:add(?! missing)|implement|introduce|support|new|refactor|rename|simplify|clean ?up"
    r"|document)(?:s|ed)?\b"
)
_UPKEEP_SCOPES = frozenset({"deps", "deps-dev", "doc", "docs", "test", "tests", "ci", "lint"})
# Unlike "build" or "api", these are never the name of a part of the product.
_NEVER_FIXES = frozenset({"feat", "feature", "enh", "chore", "refactor", "style", "release"})
_HASH = r"(?:commit:? +|https?://\S{1,200}/commit/)?([0-9a-f]{7,64})\b(?![.-]\w)"
_TRAILER = re.compile(
    r"^[ \t]*(?:fixes|fixes-commit|(?:regressed|broken|introduced|caused)-(?:by|in)):?[ \t]+"
    + _HASH
    + r"""(?:[ \t]*\(["'](.*)["']\))?""",
    re.MULTILINE | re.IGNORECASE,
)
_CAUSE = re.compile(
    r"\b(?:regress(?:ion|ed)|broke|broken|bug|caused)(?:\s+(?:was|introduced|added|brought|caused))*"
    r"\s+(?:from|in|by|since|with)\s+" + _HASH,
    re.IGNORECASE,
)
_PULL_REQUEST = re.compile(
    r"Merge pull request #\d+ (?:from|in) .*|Merged in \S+ \(pull request #\d+\)"
    r"|Merge branch '[^']+' into '[^']+'|(?:Auto merge|Rollup merge) of #\d+.*"
)
_TITLED_MERGE = re.compile(
    r"Merged PR \d+: (.*)|Merge pull request '(.*)' \(#\d+\).*|Merge \"(.*)\".*"
)
_TOPIC_BRANCH = re.compile(
    r"Merge branch '(?!(?:main|master|trunk|dev|develop|next)'|release|stable|v?\d+\.)"
    r"([^']+)'(?! of )"
)
_LONGEST_SUBJECT = 300


class Subject(NamedTuple):
    """A subject line taken apart: "fix(css)!: words", "win: words", or only words."""

    kind: str  # its type, if that is one of a convention's; "fix" for all that mean so
    scope: str
    words: str  # in lower case
    breaking: bool


def parse_subject(subject: str) -> Subject:
    """The parts of a commit's subject line."""
    text = subject[:_LONGEST_SUBJECT].lower()
    lead = _LEAD.match(text)
    tagged = re.findall(r"\[([a-z]+)\]", lead[0]) if lead and "[" in text else []
    text = text[lead.end() if lead else 0 :]
    prefix = _PREFIX.match(text)
    name = prefix[1] if prefix else tagged[-1] if tagged else ""
    kind = "fix" if name in _FIX_TYPES else name if name in _OTHER_TYPES else ""
    if not prefix:
        return Subject(kind, "" if kind == "fix" else name, text, False)
    words, scope = text[prefix.end() :], prefix[2] or ("" if kind == "fix" else name)
    while inner := _PREFIX.match(words):  # "BUG: sparse: ...", "core: mm: ..."
        if inner[1] in _FIX_TYPES:
            break
        words, scope = words[inner.end() :], scope or inner[1]
    return Subject(kind, scope.strip(), words, bool(prefix[3]))


def is_upkeep(subject: Subject) -> bool:
    """Whether it is about typos, tests, warnings, dependencies, a release or the like."""
    if subject.kind == "fix":  # its author's word stands, unless it is plainly otherwise
        is_typo = bool(re.match(r"(?:fix )?typos?\b", subject.words))
        return is_typo or subject.scope in _UPKEEP_SCOPES
    is_typed_so = subject.kind in _NEVER_FIXES or subject.scope in _UPKEEP_SCOPES
    return is_typed_so or bool(_UPKEEP.search(subject.words))


def is_worded_as_fix(subject: Subject, message: str) -> bool:
    """Whether the subject speaks of a bug, or the message of a report of one."""
    if subject.kind == "fix":
        return True
    if subject.kind == "revert" or subject.words.startswith("revert"):
        return False
    if _OTHER_WORK.match(subject.words):
        return bool(re.search(r"\bfix", subject.words))
    return bool(_FIXES.search(subject.words) or _REPORTED.search(message.lower()))


def is_breaking(subject: Subject, message: str) -> bool:
    """Whether it is marked as a breaking change, as Conventional Commits do."""
    return subject.breaking or "\nBREAKING CHANGE:" in message or "\nBREAKING-CHANGE:" in message


def trailers(message: str) -> list[tuple[str, str]]:
    """The short hash and the quoted subject, if any, of each `Fixes: HASH ("subject")`."""
    return [(name.lower(), subject) for name, subject in _TRAILER.findall(message)]


def causes(message: str) -> list[str]:
    """The short hashes in sentences such as "a regression from HASH"."""
    return [name.lower() for name in _CAUSE.findall(message)]


def pull_request_title(message: str) -> str | None:
    """The title of the pull request that a merge's message names; None for any other merge."""
    subject, _, body = message.strip().partition("\n")
    if _PULL_REQUEST.fullmatch(subject):
        branch = re.search(r"from [^/\s]+/(\S+)|'([^']+)'", subject)
        return body.strip().partition("\n")[0] or (branch[1] or branch[2] if branch else "")
    if named := _TITLED_MERGE.fullmatch(subject) or _TOPIC_BRANCH.match(subject):
        return next(filter(None, named.groups()), "")
    return None if subject.lower().startswith("merge") else subject
