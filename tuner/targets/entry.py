"""Instances on their way to becoming cases."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from instances import Instance, best_known
from instances.identity import content_key
from tuner.runs import Answer, Case
from tuner.targets.scheduling.soundness import found_makespan

LEAST_BRANCHES = 30  # a shorter proof is decided by propagation, and says nothing about the search
LEAST_SHARE_OF_TIER = 0.1
INFEASIBLE = "it has no schedule at all"

_NAMES_SHOWN = 8


class Proof(NamedTuple):
    """A bound that was proved infeasible, and what that took."""

    bound: int
    work: int
    branches: int

    @property
    def usable(self) -> bool:
        return self.branches >= LEAST_BRANCHES

    def fills(self, tier_work: int) -> bool:
        return self.usable and self.work >= LEAST_SHARE_OF_TIER * tier_work


NO_PROOF = Proof(-1, 0, 0)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """An instance with what is known about it."""

    instance: Instance
    source: str  # what `python -m solver` takes to load it: a catalogue name or a path
    position: int | None = None  # in a file that holds several
    split: str | None = None
    bound: int | None = None  # the user's own, for the hard tier
    feasible: int | None = None  # a makespan that some schedule reaches; stored studies rest on it, unlike `checked`
    proofs: Mapping[int, Proof] = field(default_factory=dict)  # by the work of the tier
    infeasible: int = -1  # the highest bound known to be so
    fault: str | None = None  # why it cannot be calibrated

    def proof(self, tier_work: int) -> Proof:
        return self.proofs.get(tier_work, NO_PROOF)

    def checked(self) -> "Entry":
        """With all that the solver's answers are checked against: its proofs, and the bounds published today."""
        infeasible = max([self.infeasible, *(proof.bound for proof in self.proofs.values())])
        if published := best_known(self.instance):
            feasible = min(published.upper, self.feasible or published.upper)
            return replace(self, feasible=feasible, infeasible=max(infeasible, published.lower - 1))
        return replace(self, infeasible=infeasible)

    def with_schedule(self, answer: Answer) -> "Entry":
        if (makespan := found_makespan(answer)) is None:
            return self
        return replace(self, feasible=makespan if self.feasible is None else min(self.feasible, makespan))

    def case(self, tier_work: int) -> Case:
        proof = self.proofs[tier_work]
        return Case(self.instance, self.checked(), proof.bound, max(tier_work, proof.work))


def reading_flags(instance: Instance) -> list[str]:
    """For a command that solves the same problem. A file may state an objective, or the user may have chosen one."""
    chosen = instance.reading.minimise
    return [*instance.reading.flags, *([f"--minimise={chosen}"] if chosen else [])]


def in_fair_order(entries: Iterable[Entry]) -> list[Entry]:
    """The first few are a fair sample, whatever the names."""
    return sorted(entries, key=lambda entry: content_key(entry.instance))


def some_names(entries: Sequence[Entry]) -> str:
    return some_of([entry.instance.name for entry in entries])


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more
