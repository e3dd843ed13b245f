"""Talking to the Actions runner, in such a way that text never becomes a command."""

import os
import re
import secrets
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from reportgen.errors import InputError

MAX_ANNOTATIONS = 10  # of each level in a step; the runner drops the rest unseen
MAX_SUMMARY_BYTES = 1_000_000  # past 1 MiB the runner drops the whole summary


def run_step(step: Callable[[], int]) -> NoReturn:
    try:
        sys.exit(step())
    except InputError as error:
        annotate("error", [("reportgen", str(error))])
        sys.exit(2)


def get_input(name: str) -> str:
    """The action's input of that name."""
    return os.environ.get(f"INPUT_{name.upper().replace('-', '_')}", "").strip()


def get_input_lines(name: str) -> list[str]:
    """An input that has one value to a line."""
    return [line.strip() for line in get_input(name).splitlines() if line.strip()]


def get_flag(name: str) -> bool:
    """A true or false input. "yes" is refused: as false, it would turn gates off unseen."""
    value = get_input(name).lower()
    if value not in ("true", "false"):
        cause = f"{get_input(name)!r} is not allowed"
        raise InputError(f"input {name}", cause, "Use true or false.")
    return value == "true"


def own_api() -> str:
    """The API of the GitHub server that runs the job."""
    return os.environ["GITHUB_API_URL"]


def project_paths() -> list[Path]:
    return [Path(line) for line in os.environ["PATHS"].split("\n")]


def set_output(name: str, value: object) -> None:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    end = secrets.token_hex(16)
    entry = f"{name}<<{end}\n{text}\n{end}\n" if re.search("[\r\n]", text) else f"{name}={text}\n"
    with Path(os.environ["GITHUB_OUTPUT"]).open("a", encoding="utf-8") as file:
        file.write(entry)


def annotate(level: str, notes: Sequence[tuple[str, str]]) -> None:
    """Print an annotation for each note, which is a title and a message."""
    if len(notes) > MAX_ANNOTATIONS:
        notes, rest = notes[: MAX_ANNOTATIONS - 1], notes[MAX_ANNOTATIONS - 1 :]
        with plain_log():
            print(*(f"{title}: {message}" for title, message in rest), sep="\n")
        notes = [*notes, ("reportgen", f"The log has {len(rest)} more of these.")]
    for title, message in notes:
        title = _escaped(title[:200]).replace(":", "%3A").replace(",", "%2C")
        print(f"::{level} title={title}::{_escaped(message[:4000])}", flush=True)


@contextmanager
def plain_log() -> Iterator[None]:
    """While this lasts, the runner obeys no command that it finds in the log."""
    token = secrets.token_hex(16)
    print(f"::stop-commands::{token}", flush=True)
    try:
        yield
    finally:
        print(f"\n::{token}::", flush=True)


def add_summary(markdown: str) -> None:
    content = markdown.encode()
    if len(content) > MAX_SUMMARY_BYTES:
        whole_lines = content[:MAX_SUMMARY_BYTES].rpartition(b"\n")[0]
        content = whole_lines + b"\n\nThe rest is in `summary.md` on the site.\n"
    with Path(os.environ["GITHUB_STEP_SUMMARY"]).open("ab") as file:
        file.write(content + b"\n")


def report_errors(errors: Sequence[tuple[str, str]]) -> None:
    """Show errors as annotations and in the job's summary."""
    annotate("error", errors)
    lines = (f"- **{as_markdown_text(title)}.** {as_markdown_text(why)}\n" for title, why in errors)
    add_summary("".join(lines))


def as_markdown_text(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(text.split()))


def _escaped(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")
