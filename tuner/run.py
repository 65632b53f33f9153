"""`python -m tuner.run stage=tuning [key=value ...]`. Heavy imports wait until the arguments are known to be good."""

import os
import sys

TYPE_CHECKING = False  # importing `typing` would delay the handling of Ctrl-C
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tuner.driver.backend import Backend

_INTERRUPTED = "Interrupted. What was finished is stored, and the same command resumes."


def main(arguments: "Sequence[str] | None" = None, backend: "Backend | None" = None) -> int:
    """Without `arguments`, the process is taken to be the command's own."""
    try:
        from instances.interrupts import exit_on_interrupt, heard

        heard.clear()  # an earlier call's Ctrl-C does not explain this one's failure
        if arguments is None:
            exit_on_interrupt(_INTERRUPTED)
            arguments = sys.argv[1:]
        status = _answer_at_once(arguments)
        status = _run(arguments, backend) if status is None else status
        sys.stdout.flush()
    except KeyboardInterrupt:
        print(_INTERRUPTED, file=sys.stderr)
        return 130
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        where = f" {error.filename}" if error.filename else ""
        return _fail(f"cannot write{where}: {error.strerror}. Once that is mended, the same command resumes.", 1)
    return status


def _answer_at_once(arguments: "Sequence[str]") -> int | None:
    if not arguments or not {"-h", "--help"}.isdisjoint(arguments):
        from tuner.driver.help import help_text

        print(help_text(), file=sys.stdout if arguments else sys.stderr)
        return 0 if arguments else 2
    if "--version" in arguments:
        from instances.release import release

        print(release())
        return 0
    return None


def _run(arguments: "Sequence[str]", backend: "Backend | None") -> int:
    from instances.errors import InputError
    from tuner.errors import StudyError
    from tuner.execution.pool import PoolError
    from tuner.settings.loading import load_settings, parse_arguments

    try:
        overrides = parse_arguments(arguments)
        settings = load_settings(overrides)
        if settings.stage == "fetch":
            from instances.fetch import fetch

            print(fetch(settings.source))
        elif settings.stage == "experiment":
            from tuner.driver.experiment import run_experiment

            run_experiment(settings, arguments, backend)
        else:
            from tuner.driver.commands import run_command
            from tuner.driver.progress import Screen

            if last_screen := run_command(overrides, arguments, backend, Screen()).last_screen:
                print(last_screen)
    except InputError as error:
        return _fail(str(error), 2)
    except (StudyError, PoolError) as error:
        return _fail(str(error), 1)
    return 0


def _fail(message: str, status: int) -> int:
    from instances.interrupts import INTERRUPTED, heard

    print(_INTERRUPTED if heard else f"error: {message}", file=sys.stderr)  # after Ctrl-C, a failure is its effect
    return INTERRUPTED if heard else status


if __name__ == "__main__":
    sys.exit(main())
