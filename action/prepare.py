"""The first step: check the inputs, settle what to report on, and name the caches."""

import datetime as dt
import hashlib
import os
import secrets
from pathlib import Path

from runner import given, is_on, own_api, plain_log, run_step, set_output
from snapshots import tracked_projects

from reportgen.errors import InputError

OWN_MANIFEST = """\
credit = "GitHub issues at {url}"
[faults]
path = "snapshot.jsonl"
[tracker]
kind = "github"
url = "{url}"
api_url = "{api}"
"""


def main() -> int:
    for name in ("fetch", "full", "build", "cache", "fail-on-gates", "fail-on-errors"):
        is_on(name)
    paths = [Path(line.strip()) for line in given("path").splitlines() if line.strip()]
    paths = paths or [default_path()]
    fetch = bool(tracked_projects(paths)) and is_on("fetch")
    check_combination(fetch)
    with plain_log():
        print("Reporting on", *paths)

    today = given("today") or dt.datetime.now(dt.UTC).date().isoformat()
    cache = Path(given("cache-dir") or Path(os.environ["RUNNER_TEMP"], "reportgen")).resolve()
    for name in ("snapshots", "builds"):
        (cache / name).mkdir(parents=True, exist_ok=True)
        set_output(name, cache / name)
    set_output("paths", "\n".join(map(str, paths)))
    set_output("fetch", fetch)
    set_output("today", today)
    set_output("snapshots-key", cache_key("snapshots", given("path")))
    # A new key each week, or the cache would carry every old report for ever.
    week = dt.datetime.now(dt.UTC).strftime("%G-%V")
    set_output("builds-key", cache_key("builds", given("path"), given("shard"), week))
    set_output("stamp", secrets.token_hex(8))  # an Actions cache cannot be saved over
    return 0


def default_path() -> Path:
    # Other tools use these file names too, so look for the one table that ours must have.
    if any(map(names_faults, Path("datasets").rglob("manifest.toml"))):
        return Path("datasets")
    if names_faults(Path("manifest.toml")):
        return Path("manifest.toml")
    url = f"{os.environ['GITHUB_SERVER_URL']}/{os.environ['GITHUB_REPOSITORY']}"
    slug = url.rsplit("/", 1)[-1].lower().lstrip(".")
    manifest = Path(os.environ["RUNNER_TEMP"], "reportgen-own", slug, "manifest.toml")
    manifest.parent.mkdir(parents=True, exist_ok=True)
    manifest.write_text(OWN_MANIFEST.format(url=url, api=own_api()), encoding="utf-8")
    return manifest


def names_faults(manifest: Path) -> bool:
    return manifest.is_file() and b"[faults" in manifest.read_bytes().lower()


def check_combination(fetch: bool) -> None:
    writes_site = is_on("build") and not given("shard")
    if not writes_site and (is_on("fail-on-gates") or given("release-tag")):
        cause = "these need a site, and this job writes none"
        raise InputError("inputs fail-on-gates and release-tag", cause, "Set them in the last job.")
    if given("shard") and fetch:
        cause = "shards that each fetch would build from different data"
        raise InputError("input shard", cause, "Fetch in an earlier job, and set fetch: false.")


def cache_key(name: str, *parts: str) -> str:
    return f"reportgen-{name}-{hashlib.sha256(repr(parts).encode()).hexdigest()[:16]}-"


if __name__ == "__main__":
    run_step(main)
