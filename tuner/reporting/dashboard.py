"""`python -m tuner.reporting.dashboard [STUDY]`. The slow imports wait until Ctrl-C is handled."""

import sys

if __name__ == "__main__":
    try:
        from instances.interrupts import exit_on_interrupt

        exit_on_interrupt("Interrupted.")
    except KeyboardInterrupt:
        sys.exit(130)
    from tuner.reporting.server import main

    sys.exit(main())
