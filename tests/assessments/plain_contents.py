"""The rule of docs/releases.md in sets and loops, sharing no code with the product.

A version is a tuple of four numbers, and a release list maps each version to its day.
"""

import re


def numbers(name):
    """The final version that a name stands for, or None."""
    early = r"(?:[ .-]?(?:alpha|beta|rc|m|b|a)[ .-]?[\d.]*)?"
    found = re.fullmatch(rf"(?:[a-z]+[ -])*v?(\d+(?:\.\d+){{0,3}}){early}", name.lower())
    if re.fullmatch(r"[A-Z]+-\d+", name):  # a feature branch, named after its ticket
        return None
    return found and (*map(int, found[1].split(".")), 0, 0, 0)[:4]


class PlainContents:
    def __init__(self, days, series=lambda version: version[:2]):
        self.days, self.series = dict(sorted(days.items())), series
        self.began = {
            series(version): min(day for other, day in days.items() if self.akin(other, version))
            for version in days
        }
        self.main_line = [
            version
            for version, day in self.days.items()
            if not any(other > version and days[other] <= day for other in days)
        ]

    def akin(self, one, other):
        return self.series(one) == self.series(other)

    def came_out(self, version):
        """The day of the first release of its series that is at or above it."""
        if version < min(self.days):
            return float("-inf")
        above = [each for each in self.days if self.akin(each, version) and each >= version]
        return self.days[above[0]] if above else None

    def holders(self, names, closed):
        """The releases that hold a fix with these fix versions, closed on this day."""
        named = [version for version in map(numbers, names) if version]
        if not named:
            named = [version for version in self.main_line if self.days[version] > closed][:1]
        out = {version: self.came_out(version) for version in named}
        if all(day is None for day in out.values()):
            last = max(map(self.series, named), default=None)
            out = {each: closed for each in named if self.series(each) == last not in self.began}
        held = set()
        for release in self.days:
            if own := [version for version in named if self.akin(version, release)]:
                holds = min(own) <= release
            else:
                began = self.began[self.series(release)]
                holds = any(
                    version < release and day is not None and day <= began
                    for version, day in out.items()
                )
            if holds:
                held.add(release)
        return held

    def fixes_in(self, fixes):
        """For each release, the ids that it holds of `fixes`: (id, fix versions, closed)."""
        holds = {release: set() for release in self.days}
        for name, versions, closed in fixes:
            for release in self.holders(versions, closed):
                holds[release].add(name)
        return holds

    def before(self, release):
        """The release before in its line."""
        lower = [each for each in self.days if each < release]
        own = [each for each in lower if self.akin(each, release)]
        out = [each for each in lower if self.days[each] <= self.days[release]]
        return max(own or out, default=None)
