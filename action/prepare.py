"""The first step: check the inputs, settle what to report on, and name the caches."""

import datetime as dt
import hashlib
import os
import secrets
from pathlib import Path

import own_repository
from runner import get_flag, get_input, get_input_lines, plain_log, run_step, set_output
from snapshots import tracked_projects

from reportgen.errors import InputError
from reportgen.manifest.discover import is_our_manifest


def main() -> int:
    flags = "fetch", "full", "build", "cache", "show-titles", "fail-on-gates", "fail-on-errors"
    for name in flags:
        get_flag(name)
    paths = list(map(Path, get_input_lines("path"))) or [default_path()]
    if get_input("bug-labels") and paths != [own_repository.manifest_path()]:
        cause = f"it is for a run with no manifest or data file, and this one has {paths[0]}"
        raise InputError("input bug-labels", cause, "Set labels under [faults] in a manifest.")
    fetch = bool(tracked_projects(paths)) and get_flag("fetch")
    check_combination(fetch)
    with plain_log():
        print("Reporting on", *paths)

    today = get_input("today") or dt.datetime.now(dt.UTC).date().isoformat()
    cache = Path(get_input("cache-dir") or Path(os.environ["RUNNER_TEMP"], "reportgen")).resolve()
    for name in ("snapshots", "builds"):
        (cache / name).mkdir(parents=True, exist_ok=True)
        set_output(name, cache / name)
    set_output("paths", "\n".join(map(str, paths)))
    set_output("fetch", fetch)
    set_output("today", today)
    set_output("snapshots-key", cache_key("snapshots", get_input("path")))
    # A new key each week, or the cache would carry every old report for ever.
    week = dt.datetime.now(dt.UTC).strftime("%G-%V")
    set_output("builds-key", cache_key("builds", get_input("path"), get_input("shard"), week))
    set_output("stamp", secrets.token_hex(8))  # an Actions cache cannot be saved over
    return 0


def default_path() -> Path:
    # Other tools use these file names too, so look for a table that ours must have.
    if any(map(is_our_manifest, Path("datasets").rglob("manifest.toml"))):
        return Path("datasets")
    if is_our_manifest(Path("manifest.toml")):
        return Path("manifest.toml")
    return own_repository.write_manifest()


def check_combination(fetch: bool) -> None:
    writes_site = get_flag("build") and not get_input("shard")
    if not writes_site and (get_flag("fail-on-gates") or get_input("release-tag")):
        cause = "these need a site, and this job writes none"
        raise InputError("inputs fail-on-gates and release-tag", cause, "Set them in the last job.")
    if get_input("shard") and fetch:
        cause = "shards that each fetch would build from different data"
        raise InputError("input shard", cause, "Fetch in an earlier job, and set fetch: false.")


def cache_key(name: str, *parts: str) -> str:
    return f"reportgen-{name}-{hashlib.sha256(repr(parts).encode()).hexdigest()[:16]}-"


if __name__ == "__main__":
    run_step(main)
