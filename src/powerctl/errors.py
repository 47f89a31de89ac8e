"""The ways in which a well-formed problem can go unsolved."""


class InfeasibleError(ValueError):
    """No powers within the limits meet the rate floors."""


class SolverError(RuntimeError):
    """A solver failed, and gave no powers that can be trusted."""
