"""Refusals and warnings."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """A refusal. Its text is what the command prints after `error:`.

    Attributes:
        is_bad_input: True where the command exits with 2, and False for sound input that cannot be met.
        hint: The remedy, if one is known.
        key: The key to blame, such as `filter.bandwidth`.
        line: Its line, if it came from a file.
        nearest: The nearest spec that builds, as YAML text, if one was found.
    """

    __module__ = "drfilter"

    def __init__(
        self,
        text: str,
        is_bad_input: bool = True,
        hint: str | None = None,
        key: str | None = None,
        line: int | None = None,
        nearest: str | None = None,
    ) -> None:
        super().__init__(text)
        self.is_bad_input, self.hint, self.key, self.line = is_bad_input, hint, key, line
        self.nearest = nearest


class DesignWarning(UserWarning):
    """What the command prints after `warning:`."""

    __module__ = "drfilter"


def warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, DesignWarning, stacklevel=3)
