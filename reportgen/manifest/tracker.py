"""The table that names the tracker to fetch from."""

from reportgen.manifest.base import Table


class Tracker(Table):
    url: str
    """The repository or tracker project."""
