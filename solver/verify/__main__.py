"""Check a certificate: does it prove that no schedule of the instance has a makespan of N or less?

The exit status is 0 if it does, 1 if it does not, 2 for input that cannot be read or a verdict that cannot be
written, and 130 after Ctrl-C.
"""

import sys
from collections.abc import Iterator, Sequence

from instances import InputError, Instance
from instances.interrupts import INTERRUPTED, exit_on_interrupt
from instances.loading import load_with
from instances.options import add_reading_options, reading_of
from solver.cli.arguments import BAD_INPUT, Parser, checked_bound, time_argument
from solver.cli.streams import print_result, tell
from solver.verify.check import Verdict, verify_certificate


def _sentences(instance: Instance, verdict: Verdict) -> Iterator[str]:
    claim = f"{instance.name} has no schedule"
    if not verdict.has_no_schedule:
        claim += f" of makespan {instance.labels.shown(verdict.bound)} or less"
    yield f"Proved: {claim}." if verdict else f"Not proved: that {claim}. The reason is that {verdict.reason}."
    if verdict.makespan is not None:
        ending = ", so it is optimal" if verdict.is_optimal else ""
        yield f"The file's schedule is valid, with makespan {instance.labels.shown(verdict.makespan)}{ending}."
    if verdict.schedule_fault:
        yield f"The file's schedule is NOT valid: {verdict.schedule_fault}."


def main(arguments: Sequence[str]) -> int:
    parser = Parser(prog="python -m solver.verify", description=__doc__, allow_abbrev=False)
    parser.add_argument("source", metavar="INSTANCE", help="a file, or a catalogue name such as ta01")
    parser.add_argument("certificate", metavar="FILE", help="as the solver's --certificate writes it")
    parser.add_argument("--bound", type=time_argument, metavar="N", help="by default, the file's own claim")
    parser.add_argument("--instance", metavar="NAME_OR_POSITION", help="which one, in a file that holds several")
    add_reading_options(parser)
    try:
        options = parser.parse_args(arguments)
        instance = load_with(options.source, options.instance, reading_of(options))
        for note in instance.notes:
            tell(f"note: {note}")
        verdict = verify_certificate(instance, options.certificate, checked_bound(options.bound, instance))
        print_result("\n".join(_sentences(instance, verdict)))
    except InputError as error:
        tell(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0 if verdict else 1


if __name__ == "__main__":
    exit_on_interrupt("interrupted")
    sys.exit(main(sys.argv[1:]))
