"""The ways in which a formula can fail to give a number."""


class NoValue(ArithmeticError):
    """No number came out. The message is a phrase for the report."""


class Singular(NoValue):
    """An exact pole, such as a division by zero."""


class LogOfZero(Singular):
    pass


class Divergent(NoValue):
    """A printed series or integral has been shown to have no value."""


class Nonexistent(NoValue):
    """Something that the formula refers to, such as a moment, has been shown not to exist."""


class Unresolved(NoValue):
    """There may be a value, but it was not found."""


class Imprecise(Unresolved):
    """An error bound grew too wide; more working precision may help."""


class LogNearZero(Imprecise):
    pass


class Suspect(Unresolved):
    """A series looks set to diverge further out than it can be followed."""


class TooMuchWork(Unresolved):
    def __init__(self, message: str = "it takes too many operations") -> None:
        super().__init__(message)


class OutOfWork(Exception):
    """One evaluation used up its share of operations. Whoever set that share handles this."""


class OutOfTime(Exception):
    """A whole claim used up its time. This passes through every handler of NoValue."""
