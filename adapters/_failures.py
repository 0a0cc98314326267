"""Finds what went wrong inside the groups in which Trio wraps what its tasks raise."""


def first_cause(failure: BaseException) -> BaseException:
    """Each nursery on the way adds a group, whose own text says nothing."""
    while isinstance(failure, BaseExceptionGroup):
        failure = failure.exceptions[0]
    return failure
