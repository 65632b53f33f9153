"""A quiet answer to Ctrl-C and to a request to end, which every command sets up before its slow imports."""

import os
import signal
import sys
from contextlib import suppress
from types import FrameType, TracebackType

INTERRUPTED = 130

heard: list[int] = []  # the interrupts so far


def exit_on_interrupt(message: str) -> None:
    """From now on Ctrl-C never ends this process with a traceback, and SIGTERM and SIGHUP act as Ctrl-C does.

    A library that is being imported may swallow a KeyboardInterrupt, print it or turn it into another error, so
    there the process ends at once. Elsewhere it is raised as usual, and the command can tidy up.
    """

    def leave() -> None:
        cursor = "\x1b[?25h" if os.isatty(2) else ""  # a progress bar hides it
        with suppress(OSError):
            os.write(2, f"{cursor}{message}\n".encode())
        os._exit(INTERRUPTED)

    def on_signal(number: int, frame: FrameType | None) -> None:
        if number != signal.SIGINT and heard:  # `timeout` sends its signal twice, which must not cut the tidying short
            return
        heard.append(number)
        while frame:
            if frame.f_code.co_name == "_find_and_load":
                leave()
            frame = frame.f_back
        raise KeyboardInterrupt

    def on_uncaught(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if heard:
            leave()
        sys.__excepthook__(kind, error, trace)

    def on_unraisable(event: "sys.UnraisableHookArgs") -> None:  # as in a finalizer, or a callback from C
        if issubclass(event.exc_type, KeyboardInterrupt):
            leave()
        sys.__unraisablehook__(event)

    sys.excepthook, sys.unraisablehook = on_uncaught, on_unraisable
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:  # a background job stays deaf to Ctrl-C, and nohup to SIGHUP
            signal.signal(number, on_signal)
