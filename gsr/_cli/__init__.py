"""The command `gsr`."""

from gsr._cli.command import main

__all__ = ["main"]
