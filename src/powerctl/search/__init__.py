"""The method `search`: Algorithm 1 from well-chosen starts, with on/off moves."""

from powerctl.search.method import run

__all__ = ["run"]
