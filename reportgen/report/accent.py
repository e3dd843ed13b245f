"""Keeps a user's accent colour legible as text."""

_LEAST_CONTRAST = 4.8  # a little over WCAG's 4.5, for tinted panels


def readable_on(colour: str, background: str) -> str:
    """`colour`, darkened or lightened just enough to read on `background`."""
    channels, behind = _channels(colour), _luminance(_channels(background))
    goal = 0 if behind > 0.5 else 255
    for step in range(21):
        mixed = [round(channel + (goal - channel) * step / 20) for channel in channels]
        darker, lighter = sorted((_luminance(mixed), behind))
        if (lighter + 0.05) / (darker + 0.05) >= _LEAST_CONTRAST:
            break
    return "#" + bytes(mixed).hex()


def _channels(colour: str) -> list[int]:
    digits = colour.lstrip("#")
    return list(bytes.fromhex(digits if len(digits) == 6 else "".join(2 * d for d in digits)))


def _luminance(channels: list[int]) -> float:
    red, green, blue = (
        c / 255 / 12.92 if c <= 10 else ((c / 255 + 0.055) / 1.055) ** 2.4 for c in channels
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
