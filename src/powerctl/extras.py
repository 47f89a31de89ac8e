"""The libraries that the plain install leaves out."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needing_extra(extra: str, what: str) -> Iterator[None]:
    """Around the import of a library of an extra: if it is missing, say how to get it."""
    try:
        yield
    except ModuleNotFoundError as error:
        library = (error.name or "").partition(".")[0]
        raise ModuleNotFoundError(
            f"{what} needs {library}, of the extra `{extra}`; in the folder of aerial-netsim, "
            f"run: pip install '.[{extra}]'",
            name=error.name,
        ) from None
