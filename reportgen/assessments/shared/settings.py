"""Figures that advice rests on, each with where it came from."""

from dataclasses import dataclass

from reportgen.results.base import Setting


@dataclass(frozen=True)
class Settings:
    """One table of the manifest, such as "upgrade", as the figures that advice rests on."""

    name: str
    table: object

    def read(self, key: str, meaning: str, assumed: float, found: float | None = None) -> Setting:
        """The manifest's value, else the one `found` in the data, else the `assumed` one."""
        given, key = getattr(self.table, key), f"{self.name}.{key}"
        if given is not None:
            return Setting(key=key, meaning=meaning, value=given, source="manifest")
        if found is not None:
            return Setting(key=key, meaning=meaning, value=found, source="data")
        return Setting(key=key, meaning=meaning, value=assumed, source="assumed")
