"""The error that users are meant to see."""


class InputError(ValueError):
    """Input that is refused. The message names the place, the cause and the mend."""
