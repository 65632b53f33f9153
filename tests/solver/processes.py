import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def python(*arguments, folder=ROOT, **environment):
    """Run a fresh interpreter, which imports the packages in `folder`."""
    environment = os.environ | {name: str(value) for name, value in environment.items()}
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900, check=False
    )
