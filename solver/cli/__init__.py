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

    sys.modules.setdefault("scipy.linalg", None)  # type: ignore[arg-type]  # numba would load a BLAS that we never use
    gc.set_threshold(100_000)
    status = run_command(sys.argv[1:])
    gc.freeze()  # or Python would search all of numba's objects for garbage as it exits
    return status
