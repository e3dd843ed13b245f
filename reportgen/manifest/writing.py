"""Writing values into a manifest."""

import os
from contextlib import suppress
from pathlib import Path


def toml_string(text: str) -> str:
    """`text` as a quoted TOML string on one line."""
    import tomli_w  # a build needs it only for some messages

    return tomli_w.dumps({"key": text}).removeprefix("key = ").removesuffix("\n")


def path_line(file: Path, manifest_dir: Path) -> str:
    """The `path` key that names `file` in a manifest in `manifest_dir`."""
    # With links resolved, as ".." leads out of a link's target.
    path = file.parent.resolve() / file.name
    with suppress(ValueError):  # on another Windows drive
        path = Path(os.path.relpath(path, manifest_dir.resolve()))
    return f"path = {toml_string(path.as_posix())}"
