"""Writes a search's log to a file, as pieces of a certificate."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from solver.certificates import format
from solver.model import Ints
from solver.propagation.network import Network
from solver.search import log
from solver.search.refuted import Literal, Piece, Step, mirrored
from solver.search.state import Search

ENTRIES_PER_WRITE = 1 << 16


def _entries(literals: Iterable[Literal]) -> list[int]:
    return [value << log.EDGE_BITS | edge + format.FIRST_LITERAL for edge, value in literals]


def _taken(path: Sequence[Step]) -> tuple[Literal, ...]:
    return tuple(step.taken for step in path)


class Transcript:
    """All the workers of one search share it. Each write ends with a restart, so their writes need not be in step."""

    def __init__(self, write: Callable[[int, bytes], Piece], network: Network, earlier: Iterable[Piece]) -> None:
        self._append, self._network, self._earlier = write, network, tuple(dict.fromkeys(earlier))
        self._waiting: list[Ints] = []
        self._size = 0
        self._openings: dict[Search, list[int]] = {}
        self._splits: list[tuple[Literal, ...]] = []  # the paths to branches given away, until their node is proved

    def take(self, search: Search, assumptions: Iterable[Literal]) -> None:
        """Empty a search's log. What it notes from now on follows these `assumptions`."""
        if search.log.count:
            opening = np.array(self._openings.get(search, []), np.int64)
            self._waiting.append(
                np.concatenate([opening, search.log.entries[: search.log.count], [format.RESTART_TOKEN]])
            )
        search.log.count = 0
        self._openings[search] = _entries(assumptions)
        if sum(map(len, self._waiting)) >= ENTRIES_PER_WRITE:
            self._write()

    def add_nogood(self, literals: Sequence[Literal], split: Literal | None = None) -> None:
        """One that follows from the earlier ones by propagation, if need be on either side of a split."""
        ending = [*_entries([split]), format.FAIL] if split else []
        self._waiting.append(np.array([*_entries(literals), *ending, format.FAIL, format.RESTART_TOKEN], np.int64))

    def note_split(self, part: Sequence[Step]) -> None:
        self._splits.append(_taken(part))

    def close_splits(self, remaining: Iterable[Sequence[Step]]) -> None:
        """Each worker has proved its own parts. The nodes at which they were split follow, the deepest first."""
        unfinished = {path[:depth] for path in map(_taken, remaining) for depth in range(len(path) + 1)}
        for path in sorted(self._splits, key=len, reverse=True):
            if path[:-1] not in unfinished:
                self.add_nogood(path[:-1], path[-1])
        self._splits = [path for path in self._splits if path[:-1] in unfinished]

    def forget_splits(self) -> None:
        self._splits = []

    def pieces(self) -> tuple[Piece, ...]:
        """All that it has been given, safely on disk."""
        return (*self._earlier, self._write())

    def _write(self) -> Piece:
        entries = np.concatenate([np.zeros(0, np.int64), *self._waiting])
        is_literal = entries >= format.FIRST_LITERAL
        edges = np.where(is_literal, (entries & (1 << log.EDGE_BITS) - 1) - format.FIRST_LITERAL, 0)
        literals = format.FIRST_LITERAL + 2 * self._network.tasks[edges >> 1] + (edges & 1)
        tokens = np.where(is_literal, literals, entries)
        pairs = np.column_stack([tokens, mirrored(self._network, edges, entries >> log.EDGE_BITS)])
        packed = format.packed_tokens(pairs[np.column_stack([np.ones_like(is_literal), is_literal])])
        piece = self._append(self._size, packed)
        self._size, self._waiting = piece.size, []
        return piece
