"""The table that names the tracker to fetch from."""

from typing import Literal

from pydantic import Field

from reportgen.manifest.base import ManifestTable

TrackerKind = Literal["github", "gitlab", "jira", "bugzilla"]


class Tracker(ManifestTable):
    """Where `reportgen fetch` gets the snapshot. Tokens are set in the environment alone."""

    url: str
    """The repository or tracker project, as a browser shows it."""
    kind: TrackerKind | None = None
    """Detected from the URL when not given."""
    api_url: str | None = None
    """The root of the REST API, where it is not in the usual place."""
    releases: Literal["releases", "tags", "none"] = "releases"
    """What to store as releases. Tags are for GitHub and GitLab."""
    full_refresh_days: int = Field(default=30, ge=0, le=36500)
    """Download everything again this often, to notice deleted and moved tickets. 0: never."""
