"""The commits behind the trunk, in an order that new commits only add to."""

from collections import defaultdict
from functools import cached_property

from reportgen.sources.commits import Log
from reportgen.sources.git.fix_wording import pull_request_title


class MainLine:
    """Commits are positions in `log`."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self.order: list[int] = []  # depth first: a merge follows at once what it brought
        self.titles: dict[int, str] = {}  # of pull requests, by their merges
        self.merge_of: dict[int, int] = {}  # the innermost pull request that brought a commit
        self.brought: dict[int, list[int]] = defaultdict(list)  # the reverse of `merge_of`
        self.place: dict[int, int] = {}  # in `order`
        # Each commit is met on the way down, once its first parent is done, and once all are.
        starts: dict[int, int] = {}  # where in `order` what a commit merged begins
        pending = [(tip, 0) for tip in log.trunk_line[-1:]]
        while pending:
            at, visit = pending.pop()
            parents = log.commits[at].parents
            if visit == 0:
                if at not in self.place:
                    pending += [(at, 1), (parents[0], 0)] if parents else [(at, 1)]
            elif visit == 1 and len(parents) > 1:
                starts[at] = len(self.order)
                pending += [(at, 2), *((parent, 0) for parent in parents[:0:-1])]
            else:
                self.place[at] = len(self.order)
                self.order.append(at)
        self.merges = frozenset(starts)
        for merge in sorted(starts, key=self.place.__getitem__):
            if (title := pull_request_title(log.commits[merge].message)) is not None:
                self.titles[merge] = title
                for at in self.order[starts[merge] : self.place[merge]]:
                    if at not in starts and self.merge_of.setdefault(at, merge) == merge:
                        self.brought[merge].append(at)

    def named(self, prefix: str, subject: str = "") -> int | None:
        """The commit that a short hash names, or its copy here; else the one with that subject."""
        at = self.log.with_hash(prefix)
        # The hash may be from before a rebase.
        if at is None and subject and len(alike := self._by_subject.get(subject, [])) == 1:
            at = alike[0]
        return None if at is None else self.first_copy(at)

    def first_copy(self, at: int) -> int | None:
        """Of a commit and its cherry-picks, the first that is on the main line."""
        here = (copy for copy in self.log.copies(at) if copy in self.place)
        return min(here, key=self.place.__getitem__, default=None)

    def is_ancestor(self, early: int, late: int) -> bool:
        pending, seen = [late], {late}
        while pending:
            at = pending.pop()
            if self.place[at] >= self.place[early]:
                # All that comes before a commit of the trunk itself is behind it.
                if at == early or at in self._first_parents:
                    return True
                pending += (parents := set(self.log.commits[at].parents) - seen)
                seen |= parents
        return False

    @cached_property
    def _first_parents(self) -> frozenset[int]:
        return frozenset(self.log.trunk_line)

    @cached_property
    def _by_subject(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for at in self.order:
            found[self.log.commits[at].subject].append(at)
        return found
