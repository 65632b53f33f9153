"""JSON as people save it: below a title or a comment, and with keys in any letter case."""

import json
import re
from collections import Counter
from typing import Any

from instances.errors import InputError

JSON_START = re.compile(r'^[ \t]*+(\{\s*+"[^"\n]*+"\s*+:|\[\s*+\{\s*+")', re.MULTILINE)


def parse_json(text: str, start: int) -> Any:
    """The one value that begins at `start`, with its keys trimmed and in lower case."""
    try:
        document, end = json.JSONDecoder(object_pairs_hook=_distinct_keys).raw_decode(text, start)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        after_comma = text[error.pos : error.pos + 1] in ("}", "]") and text[: error.pos].rstrip().endswith(",")
        cause = "remove the comma after the last item" if after_comma else error.msg
        raise InputError(f"line {error.lineno}: expected valid JSON: {cause}") from None
    except (ValueError, RecursionError):
        raise InputError("expected valid JSON: a number is too long, or the nesting too deep") from None
    if (extra := text.find("{", end)) >= 0:
        line = text.count("\n", 0, extra) + 1
        raise InputError(f"line {line}: expected one JSON object in the file, found more")
    return document


def _distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {key.strip().lower(): value for key, value in pairs}
    if len(found) < len(pairs):
        repeated = Counter(key.strip().lower() for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"expected the key {repeated[:40]!r} once in an object, found it again")
    return found
