"""The JSON that PyJobShop's `ProblemData.to_json` writes."""

import re

from instances.errors import InputError
from instances.formats.lines import line_at
from instances.formats.unused import Unused
from instances.json_text import parse_json
from instances.model import Instance
from instances.pyjobshop.reading import from_fields

PYJOBSHOP_MARK = re.compile(r'"\s*modes\s*"\s*:\s*\[\s*\{', re.IGNORECASE)


def read_pyjobshop(name: str, text: str, start: int, unused: Unused) -> Instance:
    fields = parse_json(text, start)
    try:
        instance, _, weight = from_fields(fields, name)
    except InputError as error:
        raise line_at(text, start).error(str(error)) from None
    if weight == 0:
        unused.remark("its objective is empty, so the makespan is minimised")
    elif weight > 1:
        unused.remark(f"costs are given without its objective's weight of {weight}")
    return instance
