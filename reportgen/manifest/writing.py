"""Writing values into a manifest."""


def toml_string(text: str) -> str:
    """`text` as a quoted TOML string on one line."""
    import tomli_w  # a build needs it only for some messages

    return tomli_w.dumps({"key": text}).removeprefix("key = ").removesuffix("\n")
