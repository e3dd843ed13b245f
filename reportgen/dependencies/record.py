"""The file in which `fetch` keeps one package's releases and advisories, for `build` to read.

As with snapshots, every later release must read every earlier version, and a new optional field
needs no new version.
"""

import datetime as dt
import json
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from reportgen.errors import InputError
from reportgen.snapshot import write_atomically

_MARKER = "reportgen_package"


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Published(_Stored):
    """One version on the index."""

    version: str
    date: dt.date | None = None
    default: bool = False
    deprecated: bool = False
    reason: str = ""  # for deprecating it


class Advisory(_Stored):
    """What one OSV record says of one package."""

    id: str
    aliases: list[str] = []
    summary: str = ""
    vectors: list[str] = []  # CVSS
    label: str = ""  # its database's word for its severity
    malicious_code: bool = False  # it is classed as CWE-506
    versions: list[str] = []
    ranges: list[list[dict[str, str]]] = []  # each a list of events, such as {"fixed": "1.2"}


class PackageRecord(_Stored):
    """A package's look-ups. After one fails, its earlier answer stays, with the failure."""

    reportgen_package: Literal[1]
    ecosystem: str
    name: str
    fetched: dt.date  # the last attempt
    listed: bool = True  # False: deps.dev does not know the package
    releases: list[Published] | None = None
    releases_failure: str | None = None
    releases_kept_from: dt.date | None = None  # after a failure, the day of the answer that stays
    advisories: list[Advisory] | None = None
    advisories_failure: str | None = None
    advisories_kept_from: dt.date | None = None
    links: list[str] = []  # to its tracker or repository, the most trusted first
    tracker: str | None = None  # the address whose tickets are fetched
    no_tracker: str | None = None  # why there is none, or why its last fetch failed

    @property
    def releases_fetched(self) -> dt.date | None:
        """The day of deps.dev's last answer; None if it gave none, or the day was not stored."""
        return self.releases_kept_from if self.releases_failure else self.fetched

    @property
    def advisories_fetched(self) -> dt.date | None:
        """The same of OSV."""
        return self.advisories_kept_from if self.advisories_failure else self.fetched


def read_record(path: Path, ecosystem: str, name: str) -> PackageRecord | None:
    """This package's record; None if it has not been fetched."""
    try:
        document = json.loads(path.read_bytes())
        if document[_MARKER] > 1:
            cause = f"this record has format version {document[_MARKER]}, newer than 1"
            raise InputError(path, cause, "Upgrade reportgen to read it.")
        record = PackageRecord.model_validate(document)
    except FileNotFoundError:
        return None
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        remedy = "If `reportgen fetch` wrote it, delete it and fetch again."
        raise InputError(path, "this is not a whole package record", remedy) from None
    return record if (record.ecosystem, record.name) == (ecosystem, name) else None


def write_record(path: Path, record: PackageRecord) -> None:
    """Replace the file in one step. Each release and advisory has a line, for small diffs."""
    fields = []
    for key, value in record.model_dump(mode="json", exclude_defaults=True).items():
        if isinstance(value, list) and value:
            fields.append(f'"{key}": [\n ' + ",\n ".join(map(json.dumps, value)) + "\n]")
        else:
            fields.append(f'"{key}": {json.dumps(value)}')
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, [("{" + ",\n".join(fields) + "}\n").encode()])
