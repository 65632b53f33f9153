"""A helper that calls the user's function for each request."""

import base64
import json
import os
import pickle
import reprlib
import time
import traceback
from typing import Any

from tuner.environment import restore_environment
from tuner.targets.helper import Message

_FRAMES_SHOWN = 3


def answer(request: Message, kept: dict[str, Any]) -> Message:
    """`kept` holds the instances by fingerprint, and the function under the empty key."""
    began = time.perf_counter()
    try:
        if "keep" in request:
            os.environ.update(request["told"])  # before the function's imports, which read it
            kept[request["keep"]] = pickle.loads(base64.b64decode(request["pickled"]))
            return {}
        params = pickle.loads(base64.b64decode(request["params"]))
        began = time.perf_counter()
        value = kept[""](params, kept[request["instance"]], request["seed"])
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[1:][-_FRAMES_SHOWN:]
        places = "".join(f"\n    in {frame.name}, {frame.filename}, line {frame.lineno}" for frame in frames)
        return {
            "error": f"it raised {type(error).__name__}: {str(error)[:400]}{places}",
            "seconds": time.perf_counter() - began,
        }
    seconds = time.perf_counter() - began
    try:
        return {"cost": float(None if isinstance(value, str | bytes) else value), "seconds": seconds}  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return {
            "no_cost": f"it must return one number, the cost, but returned {reprlib.repr(value)}",
            "seconds": seconds,
        }


def main() -> None:
    requests, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)  # the function may read and print as it likes
    os.dup2(nothing, 1)
    restore_environment()
    kept: dict[str, Any] = {}
    for line in requests:
        print(json.dumps(answer(json.loads(line), kept)), file=answers, flush=True)


if __name__ == "__main__":
    main()
