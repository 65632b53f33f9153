"""Scheduling instances: the model, file readers, generators, the catalogue and best-known bounds."""

TYPE_CHECKING = False  # importing `typing` would delay a command's handling of Ctrl-C
if TYPE_CHECKING:
    from instances.errors import InputError
    from instances.features import Link
    from instances.files import load_all
    from instances.loading import load
    from instances.model import Instance
    from instances.published import best_known

__all__ = ["InputError", "Instance", "Link", "best_known", "load", "load_all"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on demand, so that a command handles Ctrl-C before it imports numpy.
        from importlib import import_module

        for module in ("errors", "features", "model", "files", "loading", "published") if name in __all__ else ():
            if name in (found := vars(import_module(f"instances.{module}"))):
                return globals().setdefault(name, found[name])
        raise AttributeError(f"module 'instances' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
