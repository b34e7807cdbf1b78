"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[int, int], None]  # called with the work done, and the work in all
Report = Callable[[float], None]  # called with the share of some work that is done


def as_report(progress: Progress | None) -> Report:
    """A user's callback, for work that counts in shares."""
    return lambda share: progress(int(1000 * share), 1000) if progress else None
