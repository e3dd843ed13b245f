"""A first manifest for a tracker's URL. Nothing is downloaded."""

from reportgen.manifest.writing import toml_string
from reportgen.remote.trackers.address import NAMES, parse_address
from reportgen.remote.trackers.credentials import token_variables


def draft_manifest(url: str, kind: str | None = None) -> str:
    """The text of a manifest for the project at `url`."""
    address = parse_address(url, kind)
    name = address.project.rsplit("/", 1)[-1] if address.kind != "bugzilla" else address.project
    releases = {
        "bugzilla": (
            "\n# Bugzilla has no release dates. For upgrade advice, list them (version, date):\n"
            '# [releases]\n# path = "releases.csv"\n'
        ),
        "jira": "",
    }.get(address.kind, '# releases = "tags"  # for a project that tags versions but posts none\n')
    return f"""\
# `reportgen fetch` on this file downloads the tickets; `reportgen build` then works offline.
name = {toml_string(name)}
credit = {toml_string(f"{NAMES[address.kind]} tickets at {address.url}")}

[faults]
# Written by fetch. By default, faults are the tickets whose type or label says bug or defect.
path = "snapshot.jsonl"

[tracker]
# Tokens never go in this file. For a private project or a higher rate limit, set
# {token_variables(address.kind, address.api)} in the environment.
kind = "{address.kind}"
url = {toml_string(address.url)}
{releases}
# `reportgen check` fails when one of these does.
# [gates]
# no_decay = true
# max_open_critical = 0
# max_data_age_days = 14
"""
