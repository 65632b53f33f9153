"""Reading settings. Later sources win: the shipped study, the user's study file, a stored study, the command line."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from instances.errors import InputError, did_you_mean
from instances.text import read_text
from tuner.settings.experiments import EXPERIMENT_SIZES, check_experiment_keys
from tuner.settings.schema import BUDGET_KEYS, COMMANDS, GROUPS, KEYS, Settings

SHIPPED_STUDIES = ("smoke", "quick", "standard", "paper")
RUNS_FOLDER = Path("studies/runs")
Flat = dict[str, Any]  # by dotted key
_DEEPEST_KEY = 2
_FENCE = re.compile(r"^```.*", re.MULTILINE)


def parse_arguments(arguments: Sequence[str]) -> Flat:
    overrides = {}
    for argument in arguments:
        key, equals, text = argument.partition("=")
        if not equals:
            hint = f"; did you mean stage={argument}?" if argument in COMMANDS else "; see --help"
            raise InputError(f"expected key=value, got {argument!r}{hint}")
        key = _normalised(key.lstrip("-"))
        overrides[key] = text.lower() if key == "study" and text.lower() in SHIPPED_STUDIES else text
    return overrides


def load_settings(overrides: Flat, stored: Mapping[str, Any] | None = None) -> Settings:
    """`stored` holds the settings of an existing study, to be carried on without naming them again."""
    study = overrides.get("study", "quick")
    own = {} if study in SHIPPED_STUDIES else _read_own_study(study)
    base = own.pop("base", "quick") if study not in SHIPPED_STUDIES else study
    kept = {key: value for key, value in (stored or {}).items() if is_key(key) and value is not None}
    shipped = _read_yaml((resources.files("studies") / f"{base}.yaml").read_text(encoding="utf-8"), base)
    if str((own | overrides).get("stage")).lower() == "experiment":
        shipped = EXPERIMENT_SIZES.get(base, {}) | shipped
    flat: Flat = {}
    for source in (shipped, own, kept, overrides):
        flat |= ({} if source.keys().isdisjoint(BUDGET_KEYS) else dict.fromkeys(BUDGET_KEYS)) | source
    if "stage" not in flat:
        _build({"stage": "tuning"} | flat)  # it may be among the unknown keys
        raise InputError(f"say what to do with stage=, one of {', '.join(COMMANDS)}; see --help")
    settings = _build(flat, [*own, *overrides, *kept.keys() & BUDGET_KEYS])
    tiers = [work for work in settings.tiers.model_dump().values() if work]
    if settings.stage != "experiment" and tiers != sorted(tiers):  # an experiment uses only the hard one
        raise InputError(f"tiers must grow from easy to hard, got {', '.join(f'{work:g}' for work in tiers)}")
    check_experiment_keys(settings.stage, settings.name, overrides)
    return settings


def is_key(key: str) -> bool:
    group, _, name = key.partition(".")
    return key in KEYS or (group in GROUPS and bool(name))


def flatten(settings: Settings) -> Flat:
    flat: Flat = {}
    for name, value in settings.model_dump().items():
        flat |= {f"{name}.{key}": own for key, own in value.items()} if isinstance(value, dict) else {name: value}
    return flat


def changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    return _build(flatten(settings) | dict(changes), settings.given)


def with_defaults(settings: Settings, defaults: Mapping[str, Any]) -> Settings:
    return changed(settings, {key: value for key, value in defaults.items() if key not in settings.given})


def output_folder(settings: Settings) -> Path:
    return Path(settings.out or RUNS_FOLDER / Path(settings.study).stem).expanduser()


def _build(flat: Flat, given: Iterable[str] = ()) -> Settings:
    nested: dict[str, Any] = {"given": frozenset(given)}
    for key, value in flat.items():
        if not is_key(key):
            hint = did_you_mean(key, KEYS, 0.75) or "; see --help. A solver's parameter is fixed.NAME or space.NAME"
            raise InputError(f"unknown key {key!r}{hint}")
        section, dot, name = key.partition(".")
        nested[section] = nested.get(section, {}) | {name: value} if dot else value
    try:
        return Settings(**nested)
    except ValidationError as errors:
        error = errors.errors()[0]
        key = ".".join(map(str, error["loc"][:_DEEPEST_KEY]))
        rule = re.sub(r"^(Value error, must|Input should|String should)", "must", error["msg"]).split(", unable")[0]
        raise InputError(f"{key} {rule}, got {flat.get(key, error['input'])!r}") from None


def _normalised(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def _read_own_study(study: str) -> Flat:
    path = Path(study).expanduser()
    if not path.suffix and not path.exists():
        known = ", ".join(SHIPPED_STUDIES)
        raise InputError(f"study must be {known} or a YAML file, got {study!r}{did_you_mean(study, SHIPPED_STUDIES)}")
    return _read_yaml(read_text(path), study)


def _read_yaml(text: str, source: str) -> Flat:
    """Scalars stay text until a key's own type reads them, so `off` is never false and `1:30` never 90."""
    try:
        document = yaml.compose(_FENCE.sub("", text).expandtabs(4).replace("\xa0", " "), Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = "Is a colon missing there or just above? A title needs # before it"
        raise InputError(f"{source}, line {line}: not valid YAML: {error.problem}. {hint}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None
    flat: Flat = {}
    for key, node in _leaves(document) if document else ():
        try:
            flat[key] = _read_entry(key, node, flat)
        except InputError as error:
            raise InputError(f"{source}, line {node.start_mark.line + 1}: {error}") from None
    if not flat:
        raise InputError(f"{source} holds no keys: expected lines such as `base: quick`")
    return flat


def _leaves(node: yaml.Node, path: tuple[str, ...] = ()) -> Iterator[tuple[str, yaml.Node]]:
    key = ".".join(path)
    if isinstance(node, yaml.MappingNode) and len(path) < _DEEPEST_KEY:
        for name, child in node.value:
            yield from _leaves(child, (*path, _normalised(name.value) if isinstance(name, yaml.ScalarNode) else "?"))
    elif node.value or key in KEYS or key not in ("", *Settings.model_fields):  # an empty section is harmless
        yield key, node


def _read_entry(key: str, node: yaml.Node, earlier: Flat) -> Any:
    items = node.value if isinstance(node, yaml.SequenceNode) else [node]
    if not key or not all(isinstance(item, yaml.ScalarNode) for item in items):
        raise InputError("expected `key: value`")
    if any(item.end_mark.line > item.start_mark.line for item in items):
        raise InputError("the next line has no colon, so YAML joins it to this one")
    if key in earlier:
        raise InputError(f"{key} is given twice")
    value = [item.value for item in items] if isinstance(node, yaml.SequenceNode) else node.value
    if key == "study":
        raise InputError("a study file names the study that it starts from with `base`, not `study`")
    if key != "base":
        _build({"stage": "tuning", key: value})
        return value
    if str(value).lower() not in SHIPPED_STUDIES:
        raise InputError(f"base must be one of {', '.join(SHIPPED_STUDIES)}, got {value!r}")
    return str(value).lower()
