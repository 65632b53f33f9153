"""Instances on their way to becoming cases."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from instances import Instance, best_known

LEAST_BRANCHES = 30  # a shorter proof is decided by propagation, and says nothing about the search
LEAST_SHARE_OF_TIER = 0.1
GENEROUS_CAP = 20  # times a case's usual work: the cap on a run that has no rival to be measured by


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
    fault: str | None = None  # why it cannot be calibrated

    def proof(self, tier_work: int) -> Proof:
        return self.proofs.get(tier_work, NO_PROOF)

    def checked(self) -> "Entry":
        """With the shortest schedule published today, which is what the solver's answers are checked against."""
        published = best_known(self.instance)
        return replace(self, feasible=min(published.upper, self.feasible or published.upper)) if published else self

    def case(self, tier_work: int) -> "Case":
        proof = self.proofs[tier_work]
        highest = max(known.bound for known in self.proofs.values())
        return Case(self.checked(), proof.bound, highest, max(tier_work, proof.work))


@dataclass(frozen=True)
class Case:
    entry: Entry
    bound: int | None  # None asks for a short schedule, not for a proof
    infeasible: int = -1  # the highest bound known to be infeasible
    usual_work: int = 0  # its tier's, or its own if that is more


@dataclass(frozen=True)
class CaseSets:
    dev: Mapping[str, list[Case]]  # by tier
    eval: list[Case]  # on the hard tier
    held_out: bool
