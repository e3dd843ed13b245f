"""Writing values into a manifest."""

import tomli_w


def toml_string(text: str) -> str:
    """`text` as a quoted TOML string on one line."""
    return tomli_w.dumps({"key": text}).removeprefix("key = ").removesuffix("\n")
