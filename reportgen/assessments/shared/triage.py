"""The open bugs that have no severity, and whether they may hide critical ones."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, gammaln

from reportgen.sources.history import Tickets

# The chance from which hidden critical bugs count: for many untriaged ones, and for a few.
_PLAUSIBLE, _LIKELY = 0.1, 0.5
_FEW, _MANY_TIMES = 5, 10


@dataclass(frozen=True)
class Triage:
    """How many open bugs are untriaged, and the record of those that were triaged."""

    untriaged: int
    open: int
    triaged: int  # open or closed
    critical: int  # of the triaged

    @classmethod
    def of(cls, tickets: Tickets) -> "Triage":
        frame = tickets.frame
        unset = (frame["severity"] == "") & tickets.triages
        counted = unset & frame["open"], frame["open"], ~unset, frame["critical"]
        return cls(*(int(each.sum()) for each in counted))

    def chance_of_over(self, allowed: int) -> float:
        """The chance that more than `allowed` of the untriaged are critical.

        Beta-binomial, with Jeffreys' prior on the share of triaged bugs that are critical.
        """
        n, k = self.untriaged, np.arange(max(allowed + 1, 0), self.untriaged + 1)
        a, b = self.critical + 0.5, self.triaged - self.critical + 0.5
        ways = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
        return float(np.exp(ways + betaln(a + k, b + n - k) - betaln(a, b)).sum())

    def may_hide_over(self, allowed: int) -> bool:
        """Whether it is plausible that more than `allowed` of the untriaged are critical.

        A tracker in use always has a few waiting, so those count only if it is likely.
        """
        few = self.untriaged <= max(_FEW, self.open / _MANY_TIMES)
        among_many = self.triaged >= _MANY_TIMES * self.untriaged
        return self.chance_of_over(allowed) >= (_LIKELY if few and among_many else _PLAUSIBLE)
