"""What a certificate can be about."""

from instances import InputError, Instance
from instances.objectives import NOUNS


def require_certifiable(instance: Instance) -> None:
    if instance.objective != "makespan":
        raise InputError(f"a certificate can bound only the makespan, and not the {NOUNS[instance.objective]}")
    if instance.breaks is not None:
        raise InputError(f"a certificate cannot cover breaks, which {instance.name} has")
