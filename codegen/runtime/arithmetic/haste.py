"""Whether a search is at work, which needs only 9 digits of a value and none of a derivative."""

from contextvars import ContextVar

HURRIED = ContextVar("hurried", default=False)
