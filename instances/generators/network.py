"""Random precedence networks in the manner of ProGen (Kolisch, Sprecher and Drexel, 1995), which made PSPLIB."""

from instances.generators.lehmer import Lehmer

ENDS = 3  # tasks with no predecessor, and tasks with no successor
_MAX_DEGREE = 3
_DRAWS_PER_ARC = 50


class _Network:
    """Arcs run from lower to higher task numbers, and none is implied by the others. Sets are bit masks."""

    def __init__(self, tasks: int) -> None:
        self.successors: list[list[int]] = [[] for _ in range(tasks)]
        self.arcs = 0
        self._predecessors = [0] * tasks
        self._from_here = [1 << task for task in range(tasks)]  # the task and all that follows it
        self._up_to_here = [1 << task for task in range(tasks)]

    def allows(self, before: int, after: int) -> bool:
        if len(self.successors[before]) == _MAX_DEGREE or self._predecessors[after].bit_count() == _MAX_DEGREE:
            return False
        if self._from_here[before] >> after & 1:
            return False
        earlier = self._up_to_here[before]
        return not any(self._predecessors[later] & earlier for later in _members(self._from_here[after]))

    def add(self, before: int, after: int) -> None:
        self.successors[before].append(after)
        self._predecessors[after] |= 1 << before
        self.arcs += 1
        for task in _members(self._up_to_here[before]):
            self._from_here[task] |= self._from_here[after]
        for task in _members(self._from_here[after]):
            self._up_to_here[task] |= self._up_to_here[before]

    def add_one_of(self, arcs: list[tuple[int, int]], random: Lehmer) -> bool:
        arc = next((arc for arc in random.shuffled(arcs) if self.allows(*arc)), None)
        if arc:
            self.add(*arc)
        return arc is not None


def random_network(tasks: int, arcs: int, random: Lehmer) -> list[list[int]]:
    """Successor lists with exactly `arcs` arcs. The first `ENDS` tasks start the project and the last end it."""
    while True:
        network = _Network(tasks)
        if _connect(network, random) and _fill(network, arcs, random):
            return [sorted(successors) for successors in network.successors]


def _connect(network: _Network, random: Lehmer) -> bool:
    """Give each task a predecessor and a successor, the ends excepted. False at a dead end."""
    tasks = len(network.successors)
    for after in range(ENDS, tasks):
        if not network.add_one_of([(before, after) for before in range(min(after, tasks - ENDS))], random):
            return False
    for before in reversed(range(tasks - ENDS)):  # the last have the fewest options
        later = range(max(before + 1, ENDS), tasks)
        if not network.successors[before] and not network.add_one_of([(before, after) for after in later], random):
            return False
    return True


def _fill(network: _Network, arcs: int, random: Lehmer) -> bool:
    tasks = len(network.successors)
    for _ in range(_DRAWS_PER_ARC * arcs):
        if network.arcs >= arcs:
            break
        before = random.draw(0, tasks - ENDS - 1)
        after = random.draw(max(before + 1, ENDS), tasks - 1)
        if network.allows(before, after):
            network.add(before, after)
    return network.arcs == arcs


def _members(mask: int) -> list[int]:
    members = []
    while mask:
        members.append(mask.bit_length() - 1)
        mask ^= 1 << members[-1]
    return members
