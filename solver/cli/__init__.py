"""The command `python -m solver`, which is also installed as `fds-solve`."""

from solver.cli.command import main

__all__ = ["main"]
