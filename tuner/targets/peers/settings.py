"""What the user's code gets of a peer's parameters. It imports nothing, so that a timed call does not wait for it."""

from typing import Any


class PeerSettings(dict[str, Any]):
    """Parameters in the solver's own names. `text` is what `parameters.txt` holds for them."""

    text: str
