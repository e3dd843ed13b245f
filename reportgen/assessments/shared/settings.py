"""Figures that advice rests on, each with where it came from."""

from reportgen.results.base import Setting


def setting(
    key: str, meaning: str, given: float | None, assumed: float, found: float | None = None
) -> Setting:
    """The manifest's value, else the one found in the data, else the assumed one."""
    if given is not None:
        return Setting(key=key, meaning=meaning, value=given, source="manifest")
    if found is not None:
        return Setting(key=key, meaning=meaning, value=found, source="data")
    return Setting(key=key, meaning=meaning, value=assumed, source="assumed")
