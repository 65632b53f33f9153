"""Job shop and RCPSP instances: the model, file readers, generators, the catalogue and best-known bounds."""

from instances.errors import InputError
from instances.files import load_all
from instances.loading import load
from instances.model import Instance
from instances.published import best_known

__all__ = ["InputError", "Instance", "best_known", "load", "load_all"]
