"""PCNet and its ensemble (Liang, Shen, Yu and Wu): `train` needs the extra `learn`, a `Model` only NumPy."""

from powerctl.learning.model import Model, load
from powerctl.learning.training import train

__all__ = ["Model", "load", "train"]
