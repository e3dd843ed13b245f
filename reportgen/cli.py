"""The command line. Each command imports what it needs, so that --help and errors are quick."""

import enum
import gc
import json
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from reportgen.console import (
    say,
    shell_word,
    show_checked,
    show_checked_package,
    show_coverage,
    show_results,
    tell,
)
from reportgen.errors import InputError
from reportgen.pipeline.start_up import collect_garbage_less_often
from reportgen.report.style import DEFAULT_ACCENT, DEFAULT_TITLE
from reportgen.version import __version__

GATE_FAILED, BAD_INPUT, _INTERRUPTED = 1, 2, 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _option(description: str, metavar: str | None = None) -> object:
    return typer.Option(help=description, metavar=metavar)


Paths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="PATH",
        help="Clones, data files, manifests, or folders to search for manifest.toml. "
        "Default: datasets, else manifest.toml, else this clone.",
    ),
]
AsOf = Annotated[str | None, _option("Report as of this day, hiding later events.", "DATE")]
Today = Annotated[
    str | None, _option("The present day, for planned releases and the age gate.", "DATE")
]
Release = Annotated[str | None, _option("The version to review.", "VERSION")]
Tag = Annotated[str | None, _option("Like --release, but a warning if it matches nothing.", "TAG")]
ShowTitles = Annotated[
    bool, typer.Option("--show-titles", help="Include tickets' titles and commits' subjects.")
]


def _default_paths() -> list[Path]:
    from reportgen.manifest.discover import is_clone, is_our_manifest

    folder, manifest = Path("datasets"), Path("manifest.toml")
    if is_clone(Path()) and not any(map(is_our_manifest, [manifest, *folder.rglob(manifest.name)])):
        return [Path()]
    return [manifest if manifest.is_file() and not folder.exists() else folder]


def _show_version(asked: bool) -> None:
    if asked:
        say(f"reportgen {__version__}")
        raise typer.Exit


@app.callback()
def _reportgen(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Project health reports from a clone or a bug history. Start with: reportgen build ."""


@app.command()
def build(
    paths: Paths = None,
    out: Annotated[Path, _option("Where the site goes.", "DIR")] = Path("site"),
    formats: Annotated[str, _option("What to write.", "LIST")] = "html,pdf,json",
    as_of: AsOf = None,
    today: Today = None,
    release: Release = None,
    tag: Tag = None,
    since: Annotated[
        str | None, _option("Show what changed since then.", "DATE|DAYS|VERSION")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Projects at once. Default: one a core.")
    ] = None,
    cache_dir: Annotated[Path | None, _option("Default: your user cache folder.", "DIR")] = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Build everything afresh.")] = False,
    shard: Annotated[str | None, _option("Only fill the cache, for share I of N.", "I/N")] = None,
    title: Annotated[str, _option("The site's title.", "TEXT")] = DEFAULT_TITLE,
    logo: Annotated[Path | None, _option("An SVG, PNG or JPEG logo.", "FILE")] = None,
    accent: Annotated[str, _option("The accent colour.", "#RRGGBB")] = DEFAULT_ACCENT,
    templates: Annotated[Path | None, _option("Templates that override ours.", "DIR")] = None,
    paper: Annotated[str, _option("The PDF's paper size.", "a4|letter")] = "a4",
    pdf: Annotated[
        str | None, _option("Two pages, or every model too. Default: at most 8.", "brief|full")
    ] = None,
    show_titles: ShowTitles = False,
) -> None:
    """Assess every project and write the site and PDFs."""
    from reportgen.pipeline import site
    from reportgen.pipeline.workers import available_cores

    result = site.build(
        paths or _default_paths(),
        out,
        formats=formats,
        as_of=as_of,
        today=today,
        release=release,
        tag=tag,
        since=since,
        jobs=jobs or available_cores(),
        cache_dir=cache_dir,
        cache=not no_cache,
        shard=shard,
        title=title,
        logo=logo,
        accent=accent,
        templates=templates,
        paper=paper,
        pdf=pdf,
        show_titles=show_titles,
        progress=tell,
    )
    if result.cards or result.rows:
        show_results(result)
    if result.out:
        alone = len(result.built) == 1 and not result.rows
        folder = result.out / result.built[0] if alone else result.out
        pages = [path for name in ("index.html", "report.pdf") if (path := folder / name).exists()]
        say(f"Open {' or '.join(map(str, pages))}" if pages else f"The reports are in {result.out}")
    elif result.cards or result.rows:
        say(f"Shard {shard} is in the cache. Build without --shard to write the site.")
    for error in result.failed.values():
        tell(f"Error: {error}")
    raise typer.Exit(BAD_INPUT if result.failed else 0)


@app.command()
def check(
    paths: Paths = None,
    as_of: AsOf = None,
    today: Today = None,
    release: Release = None,
    tag: Tag = None,
) -> None:
    """Validate the inputs and evaluate the gates. Exits 1 if a gate does not pass."""
    from reportgen.pipeline.check import check_projects
    from reportgen.results.dependencies import DependencyRow

    status, rows = 0, list[DependencyRow]()
    for slug, found in check_projects(paths or _default_paths(), as_of, today, release, tag, tell):
        if isinstance(found, str):
            tell(f"Error: {found}")
            status = BAD_INPUT
            continue
        if isinstance(found, DependencyRow):
            rows.append(found)
            show_checked_package(found)
        else:
            show_checked(slug, found)
        if any(gate.outcome != "passed" for gate in found.gates):
            status = max(status, GATE_FAILED)
    if rows:
        show_coverage(rows)
    raise typer.Exit(status)


@app.command()
def init(
    source: Annotated[
        str,
        typer.Argument(metavar="FILE-OR-URL", help="A clone, export, lock file or tracker's URL."),
    ],
    out: Annotated[
        Path | None, _option("Default: manifest.toml, beside the file or in this folder.", "FILE")
    ] = None,
    tracker: Annotated[
        str | None, _option("github, gitlab, jira or bugzilla, if the URL does not tell.", "KIND")
    ] = None,
) -> None:
    """Write a commented manifest. Never overwrites one."""
    from reportgen.pipeline.init import is_url, what_fetch_sends, write_manifest

    manifest = write_manifest(source, out, tracker)
    sent = what_fetch_sends(manifest, source)
    for line in sent:
        say(line)
    path = shell_word(str(manifest))
    fetching = f"reportgen fetch {path} && " if is_url(source) or sent else ""
    undecided = "TO DECIDE" in manifest.read_text(encoding="utf-8")
    first = "Settle the lines marked TO DECIDE" if undecided else "Read it"
    say(f"Wrote {manifest}. {first}, then run: {fetching}reportgen build {path}")


@app.command()
def fetch(
    paths: Paths = None,
    full: Annotated[bool, typer.Option("--full", help="Download everything again.")] = False,
    show_titles: ShowTitles = False,
) -> None:
    """Update each project's tickets and packages. Only this uses the network."""
    from reportgen.manifest.discover import find_projects
    from reportgen.manifest.load import load_project
    from reportgen.pipeline.fetch import fetch_all, has_remote_data

    status = 0
    for found in find_projects(paths or _default_paths()):
        try:
            project = load_project(found, require_data=False, show_titles=show_titles)
            if not has_remote_data(project):
                say(f"Skipped {found.slug}: its manifest has no [tracker] table")
                continue
            summary, errors = fetch_all(project, full, tell)
        except InputError as error:
            summary, errors = "", [error]
        if summary:
            say(f"Fetched {found.slug}: {summary}")
        for failure in errors:
            tell(f"Error: {failure}")
            status = BAD_INPUT
    raise typer.Exit(status)


class _Document(enum.StrEnum):
    manifest = enum.auto()
    report = enum.auto()
    portfolio = enum.auto()


@app.command()
def schema(document: _Document) -> None:
    """Print the JSON Schema of the manifest, report.json or portfolio.json."""
    from reportgen.pipeline.schemas import json_schema

    print(json.dumps(json_schema(document), indent=1))


def main() -> None:
    """Run the command line, turning bad input into a message and status 2."""
    # The arrays are small: threads inside NumPy would only fight the worker processes.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them slows the start
    collect_garbage_less_often()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    # So that a terminated command cleans up as an interrupted one does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="reportgen")
    except SystemExit as ending:
        if ending.code == _INTERRUPTED:
            tell("Interrupted. Nothing was left half written.")
        raise
    except InputError as error:
        tell(f"Error: {error}")
        sys.exit(BAD_INPUT)
    finally:
        gc.freeze()  # or Python would search every library for garbage on its way out
