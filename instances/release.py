"""The name and version of the whole distribution. It is here because every other package imports this one."""

from importlib import metadata

DISTRIBUTION = "fds-tuner"


def release() -> str:
    try:
        return f"{DISTRIBUTION} {metadata.version(DISTRIBUTION)}"
    except metadata.PackageNotFoundError:
        return f"{DISTRIBUTION} (run from its sources, not installed)"
