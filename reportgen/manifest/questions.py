"""The tables that tune fix time, portability, components and release timing."""

from reportgen.manifest.base import Table


class FixTime(Table):
    pass


class Portability(Table):
    path: str | None = None
    """A porting log: the times between failures while porting."""


class Components(Table):
    pass


class ReleaseTiming(Table):
    pass
