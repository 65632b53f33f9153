"""The solvers that can be tuned. No other package of the tuner imports one, or knows what its statuses mean."""

from tuner.targets.target import CaseSets, Target, Wanted, target_for

__all__ = ["CaseSets", "Target", "Wanted", "target_for"]
