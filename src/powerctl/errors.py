"""The ways in which a well-formed problem can go unsolved."""


class InfeasibleError(ValueError):
    """No powers within the limits meet the rate floors.

    `links` are those that run out of power first. Every `min_rate` times `fraction` can be met.
    """

    def __init__(self, message: str, links: tuple[int, ...] = (), fraction: float = 0.0) -> None:
        super().__init__(message)
        self.links = links
        self.fraction = fraction


class SolverError(RuntimeError):
    """A solver failed, and gave no powers that can be trusted."""
