"""Whether a search is at work, which needs only 9 digits of a value and none of a derivative."""

from contextvars import Context, ContextVar, copy_context

import numpy as np

HURRIED = ContextVar("hurried", default=False)


def _with_flags_raised(is_hurried: bool) -> Context:
    HURRIED.set(is_hurried)
    with np.errstate(all="raise"):
        return copy_context()


# For a search or not. To run in a copy of one is several times quicker than to enter np.errstate.
RAISING = tuple(Context().run(_with_flags_raised, each) for each in (False, True))
