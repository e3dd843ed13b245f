"""Row accounting: every row is counted, or excluded for one stated reason."""

import numpy as np

from reportgen.sources.formats.table import Mask


class Tally:
    """The rows still in, and how many left for each reason. A row leaves only once."""

    def __init__(self, rows: int) -> None:
        self.kept = np.ones(rows, bool)
        self.excluded: dict[str, int] = {}

    def exclude(self, reason: str, mask: Mask) -> Mask:
        """Drop the rows in `mask` that are still in, and return them."""
        leaving = self.kept & mask
        if leaving.any():
            self.excluded[reason] = self.excluded.get(reason, 0) + int(leaving.sum())
            self.kept = self.kept & ~mask
        return leaving
