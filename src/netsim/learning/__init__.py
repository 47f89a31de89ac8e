"""A run as a Gymnasium environment. It needs the extra `learn`."""

from typing import TYPE_CHECKING

from netsim.support.lazy import importing

if TYPE_CHECKING:
    from netsim.learning.environment import UplinkEnv

__all__ = ["UplinkEnv"]
__dir__ = __all__.copy
__getattr__ = importing(__name__, {"UplinkEnv": "netsim.learning.environment"})
