"""The solvers that can be tuned. No other package of the tuner imports one, or knows what its statuses mean."""

from tuner.targets.target import CaseSets, Offered, Target, Wanted, stored_target, target_for

__all__ = ["CaseSets", "Offered", "Target", "Wanted", "stored_target", "target_for"]
