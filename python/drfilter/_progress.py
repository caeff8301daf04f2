"""Progress on standard error: one line, rewritten, on a terminal or in a notebook; a few in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Callback: TypeAlias = Callable[[str, float], object]
Progress: TypeAlias = bool | Callback

# In seconds. Work that ends sooner than the first shows nothing.
QUIET, BETWEEN_LOG_LINES = 1.0, 5.0


@contextmanager
def shown(progress: Progress) -> Iterator[Callback | None]:
    if callable(progress) or not progress or sys.stderr is None:
        yield progress if callable(progress) else None
        return
    is_live, due, length = sys.stderr.isatty() or "ipykernel" in sys.modules, time.monotonic() + QUIET, 0

    def show(doing: str, done: float) -> None:
        nonlocal due, length
        if time.monotonic() < due:
            return
        line = f"{doing}: {100 * done:.0f} %"
        print(f"\r{line:{length}}" if is_live else f"{line}\n", end="", file=sys.stderr, flush=True)
        due, length = (due, len(line)) if is_live else (time.monotonic() + BETWEEN_LOG_LINES, 0)

    try:
        yield show
    finally:
        if length:
            print(f"\r{'':{length}}\r", end="", file=sys.stderr, flush=True)
