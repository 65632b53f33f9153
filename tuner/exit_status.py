"""How the tuner's smaller commands end."""

import sys
from collections.abc import Callable

from instances.errors import InputError
from instances.interrupts import INTERRUPTED
from tuner.errors import StudyError
from tuner.execution.pool import PoolError


def exit_status(command: Callable[[], None]) -> int:
    """Runs it. A failure that it foresees takes one line, and has the status that `tuner.run` gives it."""
    try:
        command()
    except (InputError, StudyError, PoolError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
