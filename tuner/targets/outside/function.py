"""The `Target` interface, for a Python function of the parameters, an instance and a seed."""

import base64
import inspect
import os
import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from instances import InputError, Instance
from instances.folder import files_at
from instances.text import printable
from tuner.configuration import Configuration, short_hash
from tuner.findings import CaseRow, Setup, Values
from tuner.objectives import OBJECTIVES, Objective
from tuner.runs import BROKEN, WORK_PER_SECOND, Job, Outcome, Request
from tuner.settings.schema import Settings
from tuner.targets.exported import FORMAT_VERSION
from tuner.targets.helper import Helper, HelperError
from tuner.targets.outside import outcomes
from tuner.targets.outside.domain import Domain, Spec
from tuner.targets.outside.identity import PLAIN, Identity
from tuner.targets.outside.listing import Item, Listing, content_hash, listing
from tuner.targets.outside.target import OutsideTarget
from tuner.targets.path_list import read_path_list
from tuner.targets.target import Offered, Target

Function = Callable[[dict[str, Any], Any, int], Any]

_USUAL_RUNS = 1000
_LEAST_TIME = 1e-6
_GRACE = 0.05  # seconds, for the request to reach the function


class Given(NamedTuple):
    """What `tuner.tune` was given."""

    function: Function
    space: Any  # Optuna's distributions by name; or a solver's name, or one of its models
    conditions: Mapping[str, str]
    forbidden: Iterable[str]
    baseline: Mapping[str, Any] | None
    instances: Any

    @property
    def name(self) -> str:
        name = getattr(self.function, "__name__", "")
        return name if name.isidentifier() else "function"

    def call(self, arguments: Iterable[str]) -> str:
        """The call of `tuner.tune` that gave it, with the command's other `arguments`."""
        is_path = isinstance(self.instances, str | os.PathLike)
        words = [repr(os.fspath(self.instances)) if is_path else "instances", f"target={self.name}"]
        is_model = not isinstance(self.space, Mapping | str)
        space = ... if is_model else self.space
        keys: dict[str, Any] = {"space": space, "conditions": self.conditions}
        keys |= {"forbidden": self.forbidden, "baseline": self.baseline}
        keys |= {key: text for key, _, text in (argument.partition("=") for argument in arguments)}
        for key, value in keys.items():
            if value and key not in ("target", "problem"):
                words.append(f"{key}={value!r}" if key.isidentifier() else f"**{ {key: value}!r}")
        return f"tuner.tune({', '.join(words)})"


class FunctionTarget(OutsideTarget):
    name, problem, title = "function", "function", "The function"

    def __init__(self, description: dict[str, Any], objective: Objective, pickled: str = "") -> None:
        super().__init__(description, objective)
        self._pickled, self._loaded = pickled, set[str]()
        self._helper = Helper.of_module("tuner.targets.outside.caller")  # its process ends with the worker

    @classmethod
    def completed(cls, settings: Settings) -> Settings:
        return cls._completed(settings, ["cost", "time"], {"max_runs": _USUAL_RUNS})

    @classmethod
    def opened(cls, settings: Settings, given: Any) -> Iterator[tuple[Target, Offered]]:
        if given is None:
            raise InputError("a function is tuned from Python: give it to tuner.tune as target=")
        yield function_target(given, settings)

    def origin(self, arguments: Sequence[str], given: Any) -> tuple[str | None, dict[str, str]]:
        return given.call(arguments), self.description["packages"]

    @property
    def version(self) -> str:
        return short_hash([self.description["code"], self.objective.name])[:16]

    @property
    def run(self) -> Callable[[Mapping[str, Any], Job], Outcome]:
        return self._run

    def reproduction(self, request: Request) -> str:
        return self._call(request.configuration.values, request.case.instance.name, request.job().seed)

    def flags(self, configuration: Configuration) -> str:
        return repr(self.settings(configuration.values))

    def command(self, values: Values, setup: Setup, example: CaseRow | None) -> str:
        return self._call(values, "instance", "seed")

    def exported(self, values: Values) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, "params": self.settings(values)}

    def flags_text(self, document: Mapping[str, Any]) -> str:
        return f"# The function's first argument\n{document['flags']}\n"

    def arguments(self, active: Values) -> dict[str, Any]:
        """The function's first."""
        return self.domain.variables(active)

    def _call(self, values: Values, instance: str, seed: object) -> str:
        return f"{self.description['function']}({self.settings(values)!r}, {instance}, {seed})"

    def _run(self, shared: Mapping[str, Item], job: Job) -> Outcome:
        item, seconds, params = shared[job.instance], job.cap / WORK_PER_SECOND, self.arguments(job.params)
        if fault := self._load(item):
            return Outcome(BROKEN, message=fault)
        try:
            result = self._helper.ask(
                {"params": _pickled(params), "instance": item.fingerprint, "seed": job.seed}, seconds + _GRACE
            )
        except TimeoutError:
            if self.objective.is_speed:
                return outcomes.out_of_time(job, seconds, seconds)
            result = {"error": f"it was stopped after {seconds:g} s", "seconds": seconds}
        except HelperError as error:
            result = {"error": str(error), "seconds": 0.0}
        if "error" not in result and self.objective.is_speed:
            if result["seconds"] >= seconds:
                return outcomes.out_of_time(job, result["seconds"], seconds)
            return outcomes.finished(max(result["seconds"], _LEAST_TIME), result["seconds"], result["seconds"])
        fault = result.get("error") or result.get("no_cost") or outcomes.fault_in(result["cost"])
        if not fault:
            return outcomes.finished(result["cost"], result["seconds"], result["seconds"])
        call = f"{self.description['function']}({params!r}, {item.name}, {job.seed})"
        return outcomes.failed(f"{fault}\n  Call: {call}", result["seconds"])

    def _load(self, item: Item) -> str | None:
        """Apart from the call, so that imports are not timed."""
        self._loaded = self._loaded if self._helper.is_running else set()
        for key in ("", item.fingerprint):
            if key not in self._loaded:
                pickled = _pickled(item.value) if key else self._pickled
                try:
                    answer = self._helper.ask({"keep": key, "pickled": pickled, "told": self.environment})
                except HelperError as error:
                    return str(error)
                if "error" in answer:
                    return str(answer["error"])
                self._loaded.add(key)
        return None


def described(given: Given, settings: Settings) -> tuple[dict[str, Any], str]:
    """The description of a target with no parameters yet, and the function as it is sent to the workers."""
    try:
        with suppress(ValueError):  # some built-in functions have no signature
            inspect.signature(given.function).bind({}, None, 0)
    except TypeError:
        raise InputError("the target must be a function of three arguments: params, instance and seed") from None
    pickled, identity = _pickled(given.function), Identity(given.function)
    own = {"function": given.name, "code": identity.hash, "packages": identity.packages(), "threads": settings.threads}
    return {"parameters": [], "forbidden": [], "initial": {}, **own}, pickled


def function_target(given: Given, settings: Settings) -> tuple[FunctionTarget, Listing]:
    """Raises InputError."""
    description, pickled = described(given, settings)
    if not isinstance(given.space, Mapping) or not given.space:
        raise InputError(
            "a function needs space=, which maps each parameter's name to one of Optuna's distributions, "
            'or is "cpsat" or "cpo"'
        )
    for name in given.conditions.keys() - given.space.keys():
        raise InputError(f"conditions names {name}, which is not in the space")
    forbidden = [given.forbidden] if isinstance(given.forbidden, str) else list(given.forbidden)
    if not all(isinstance(text, str) for text in (*given.conditions.values(), *forbidden)):
        raise InputError("""conditions and forbidden take expressions as text, such as 'method == "beam"'""")
    specs = [_spec(name, shape, given.conditions.get(name)) for name, shape in given.space.items()]
    initial = {"baseline": _baseline(Domain(specs, forbidden), given.baseline)} if given.baseline else {}
    description |= {"parameters": specs, "forbidden": forbidden, "initial": initial}
    return FunctionTarget(description, OBJECTIVES[settings.objective], pickled), function_instances(given.instances)


def _spec(name: str, shape: BaseDistribution, condition: str | None) -> Spec:
    if not isinstance(name, str):
        raise InputError(f"the names in the space must be text, got {name!r}")
    if isinstance(shape, IntDistribution | FloatDistribution):
        whole = isinstance(shape, IntDistribution)
        return Spec(
            name=name, ends=[shape.low, shape.high], whole=whole, log=shape.log, step=shape.step, condition=condition
        )
    if not isinstance(shape, CategoricalDistribution):
        raise InputError(
            f"space[{name!r}] must be an IntDistribution, a FloatDistribution or a CategoricalDistribution"
        )
    if not all(isinstance(choice, PLAIN) for choice in shape.choices):
        raise InputError(f"the choices of {name} must be None, truth values, numbers or text")
    return Spec(name=name, choices=list(shape.choices), condition=condition)


def _baseline(domain: Domain, given: Mapping[str, Any]) -> Values:
    for name in given.keys() - domain.parameters.keys():
        raise InputError(f"the baseline names {name}, which is not in the space")
    values = {name: own.check(given.get(name, own.default)) for name, own in domain.parameters.items()}
    if domain.legal(values) is None:
        raise InputError("the baseline is a forbidden configuration")
    return values


def function_instances(given: Any) -> Listing:
    if isinstance(given, str | os.PathLike):
        listed = read_path_list(given)
        given = listed.sources if listed else [str(path) for path in files_at(given)]
        return listing([_item(value, number) for number, value in enumerate(given, 1)], listed.notes if listed else ())
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else [given]
    if not values:
        raise InputError("instances is empty")
    return listing([_item(value, number) for number, value in enumerate(values, 1)])


def _item(value: Any, number: int) -> Item:
    if isinstance(value, str | os.PathLike):
        name, content = printable(value), content_hash(value)
        seed_key = short_hash([Path(value).name, content]) if os.path.lexists(value) else ""
        return Item(name[-100:], short_hash([os.fspath(value), content]), value, name, seed_key=seed_key)
    name = repr(value) if isinstance(value, PLAIN) else str(getattr(value, "name", f"instance {number}"))
    return Item(name[-100:], _identity(value), value, name)


def _identity(value: Any) -> str:
    if isinstance(value, Instance):
        return value.fingerprint
    return short_hash(repr(value) if isinstance(value, PLAIN) else _pickled(value))


def _pickled(value: Any) -> str:
    try:
        return base64.b64encode(cloudpickle.dumps(value)).decode()
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(
            f"the function and its instances go to other processes, so they must pickle: {error}"
        ) from None
