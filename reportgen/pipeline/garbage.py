"""When the garbage collector runs.

Loading the libraries and laying out a PDF both make objects by the hundred thousand, which
Python's default would rescan over and over.
"""

import gc


def collect_garbage_less_often() -> None:
    """Put off automatic collection for longer than one project takes."""
    gc.set_threshold(2_000_000)


def collect_recent_garbage() -> None:
    """Free the last project's PDF, which is full of cycles, without rescanning the libraries."""
    gc.collect(1)
