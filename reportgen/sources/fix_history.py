"""The fixes in a clone, and the commits that brought their bugs.

The main line is every commit behind the trunk of the clone's `Log`. Commits are named by their
full hashes. `tags` is a bit mask of that log's tips, which are its tags and then its branches.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from reportgen.errors import Notice

# Why a commit counts as a fix, from the best evidence to the weakest.
Basis = Literal["ticket", "trailer", "convention", "backport", "subject"]
BASES: tuple[Basis, ...] = get_args(Basis)
# "backport": the fix went to a series that lacks the blamed commit, so an older one is named.
Evidence = Literal["stated", "blamed", "backport"]


@dataclass(frozen=True, slots=True)
class Origin:
    """The commit that brought a bug."""

    commit: str
    evidence: Evidence
    backports: tuple[str, ...]  # copies of `commit`, which took the bug to other branches
    tags: int  # those that hold `commit` or a copy; the bug is in `tags & ~fix.tags`


@dataclass(frozen=True, slots=True)
class Fix:
    """A commit on the main line that fixes a bug in the product's code, and was not reverted."""

    commit: str  # the merge, where only a pull request's title says that it is a fix
    subject: str  # for a merge, the pull request's title
    basis: Basis
    backports: tuple[str, ...]  # its copies on other branches, oldest first
    tags: int  # those that hold `commit` or a copy
    paths: tuple[str, ...]  # the product's files that it changes, by their names at the time
    scope: str  # in lower case: "css" of "fix(css): ...", "win" of "win: ..."; else ""
    tickets: tuple[str, ...]  # the ids of the bug tickets that it fixes
    breaking: bool  # marked "fix!:" or "BREAKING CHANGE:"
    stated: tuple[str, ...] = ()  # the main-line commits that it names as the cause, oldest first
    blamed: str | None = None  # what blame alone gave
    origin: Origin | None = None  # without tracing, only a stated one
    # Whether each backport went to a branch that has `blamed`; None if either is lacking.
    blame_fits_backports: bool | None = None


@dataclass(frozen=True, slots=True)
class Change:
    """What one commit on the main line did to the product's code."""

    paths: tuple[str, ...]  # by their names at the time; not those that were only renamed
    added: int  # lines of code: no blanks or comments, and none that only moved or were reformatted
    # The merge of the pull request that brought it. Sum `added` by `merge or commit` for sizes
    # that stay the same when a project turns to squash merges.
    merge: str | None = None


@dataclass(frozen=True)
class FixHistory:
    """The fixes on a clone's main line, up to the day of the report."""

    fixes: tuple[Fix, ...]  # parents before children
    commits: int  # how many the main line has
    traced: bool  # False: nothing is `blamed`, and `changes` and `renamed` are empty
    # By commit, parents before children. Merges, and commits that leave the product's code alone,
    # have none.
    changes: Mapping[str, Change]
    renamed: Mapping[str, str]  # a file's former path -> its latest
    notices: tuple[Notice, ...] = ()  # what was left out: a shallow history, missing or huge files
