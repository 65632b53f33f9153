"""The command `python -m solver`, which is also installed as `fds-solve`."""

import sys

__all__ = ["main"]


def main() -> int:
    """For a process that does nothing else. Loading numba is most of a short run, and this cuts it by a third."""
    try:
        from instances.interrupts import exit_on_interrupt

        exit_on_interrupt("interrupted")
    except KeyboardInterrupt:
        return 130
    import gc

    from solver.cli.command import run_command

    gc.set_threshold(100_000)
    status = run_command(sys.argv[1:], is_alone=True)
    gc.freeze()  # or Python would search all of numba's objects for garbage as it exits
    return status
