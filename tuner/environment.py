"""The environment in which the user started us. Ray changes it, and the user's programs need it as it was."""

import json
import os
import sys

_KEPT_AS = "FDS_TUNER_USER_ENVIRONMENT"
_LONGEST = 100_000  # Linux takes no longer variable


def for_own_process() -> dict[str, str]:
    """It finds the modules that we do, and can give the user's environment back."""
    text = json.dumps(dict(os.environ))
    kept = {_KEPT_AS: text} if len(text) <= _LONGEST else {}
    return {**kept, **os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def restore_environment() -> None:
    if text := os.environ.get(_KEPT_AS):
        os.environ.clear()
        os.environ.update(json.loads(text))
