"""The libraries that the plain install leaves out."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needing_learn(what: str) -> Iterator[None]:
    """Around the import of a library of the extra `learn`: if it is missing, say how to get it."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"{what} needs {error.name}, of the extra `learn`; in the folder of aerial-netsim, "
            "run: pip install '.[learn]'",
            name=error.name,
        ) from None
