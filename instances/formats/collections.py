"""Files that may hold several instances: the OR-Library's named blocks, and Taillard's captioned ones."""

import re
from itertools import pairwise

import numpy as np

from instances.errors import InputError, NotAnInstanceError
from instances.formats import kinds
from instances.formats.jobshop import read_matrices
from instances.formats.lines import Line, data_lines
from instances.formats.numeric import read_numeric
from instances.formats.openshop import read_open_shop
from instances.limits import MAX_RESOURCES, MAX_TASKS
from instances.model import Instance

NAME_HEADING = re.compile(
    r'^[ \t\xa0#",;]*+instance[ \t\xa0:",;]++([^\s",;]++)[ \t\xa0",;]*+$', re.IGNORECASE | re.MULTILINE
)
TAILLARD_CAPTION = re.compile(r"(?:nb|number)\W{1,4}of\W{1,4}jobs\W{1,4}(?:nb|number).{0,60}seed", re.IGNORECASE)
_FLOW_SHOP_WORDS = re.compile(r"flow[\s-]?shop|\bP?FSP\b", re.IGNORECASE)


def read_named_blocks(name: str, lines: list[Line]) -> list[Instance]:
    """Blocks headed `instance NAME`, after any amount of prose."""
    starts = [index for index, line in enumerate(lines) if NAME_HEADING.match(line.raw)]
    blocks = _cut(lines, starts)
    while blocks and not data_lines(blocks[0]):  # prose that happens to look like a heading
        blocks.pop(0)
    if len(blocks) < 2 and (not blocks or len(data_lines(blocks[0])) == len(data_lines(lines))):
        return [read_numeric(name, lines)]
    preface = lines[: len(lines) - sum(map(len, blocks))]
    if len(stray := [line for line in preface if line.is_numeric and len(line.words) > 1]) > 1:
        raise stray[0].error("expected a line `instance NAME` above these numbers, as above the later ones")
    instances = [_read_block(block) for block in blocks]
    mention = next((line for line in preface if _FLOW_SHOP_WORDS.search(line.raw)), None)
    if mention and all(map(_has_one_route, instances)):
        raise mention.refusal(f"{kinds.FLOW_SHOP} collection")
    return instances


def read_taillard_blocks(name: str, lines: list[Line]) -> list[Instance]:
    """Blocks of a caption, six numbers, `Times` and `Machines`. The bounds among the numbers are stale."""
    starts = [index for index, line in enumerate(lines) if TAILLARD_CAPTION.search(line.raw)]
    blocks = [block for block in _cut(lines, starts) if data_lines(block) or block[-1] is lines[-1]]
    if not any(map(data_lines, blocks)):
        raise NotAnInstanceError("expected an instance, but found only the caption of Taillard's layout")
    names = [name] if len(blocks) == 1 else [f"{name}-{position + 1}" for position in range(len(blocks))]
    return [_read_taillard_block(*named) for named in zip(names, blocks, strict=True)]


def _cut(lines: list[Line], starts: list[int]) -> list[list[Line]]:
    return [lines[start:end] for start, end in pairwise([*starts, len(lines)])]


def _read_block(block: list[Line]) -> Instance:
    name = NAME_HEADING.findall(block[0].raw)[0]
    try:
        return read_numeric(name, block)
    except NotAnInstanceError:
        raise block[0].error(f"expected a header `jobs machines` and the jobs of instance {name!r}") from None


def _has_one_route(instance: Instance) -> bool:
    return np.array_equal(instance.usage[:, 1], np.arange(instance.tasks) % instance.resources)


def _read_taillard_block(name: str, block: list[Line]) -> Instance:
    caption, rows = block[0], data_lines(block[1:])
    if "initialseed" in caption.letters:
        raise caption.refusal(kinds.FLOW_SHOP)
    # His open shop files have the very same shape; only this label differs.
    is_open_shop = any(line.letters == "processingtimes" for line in block)
    if not is_open_shop and not any(line.letters == "times" for line in block):
        return _read_unlabelled(name, block)
    if not rows or len(rows[0].numbers) < 2:
        raise caption.error("expected the numbers of jobs and machines under this caption")
    header, *rows = rows
    jobs = header.count(header.numbers[0], MAX_TASKS, "jobs")
    machines = header.count(header.numbers[1], MAX_RESOURCES, "machines")
    if len(rows) != 2 * jobs:
        raise block[-1].error(f"expected {jobs} rows of times and {jobs} of machines, found {len(rows)} rows")
    if is_open_shop:
        return read_open_shop(name, header, rows)
    return read_matrices(name, rows[:jobs], rows[jobs:], machines)


def _read_unlabelled(name: str, block: list[Line]) -> Instance:
    try:
        return read_numeric(name, block)
    except NotAnInstanceError:
        raise InputError(f"line {block[0].number}: expected six numbers, `Times` and `Machines` below") from None
