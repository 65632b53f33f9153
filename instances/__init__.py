"""Job shop and RCPSP instances: the model, file readers, generators, the catalogue and best-known bounds."""

from instances.errors import InputError
from instances.model import Instance

__all__ = ["InputError", "Instance"]
