"""Reading settings. Later sources win: quick.yaml, the study's base, the study, a stored study, the command line."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from importlib import resources
from itertools import takewhile
from pathlib import Path
from typing import Any

import yaml

from instances.errors import InputError
from instances.text import read_text
from solver.params import parameter_named
from tuner.settings.experiments import check_experiment_keys
from tuner.settings.schema import COMMANDS, KEYS, SECTIONS, Settings
from tuner.settings.values import did_you_mean, word, words

SHIPPED_STUDIES = ("smoke", "quick", "standard", "paper")
RUNS_FOLDER = Path("studies/runs")

Flat = dict[str, Any]  # by dotted key

_PARAMETER_GROUPS = {"space": words, "fixed": word}
_DEEPEST_KEY = 2
_SPACING = re.compile(r"^[ \xa0]+|(?<=[:,-])[ \xa0]+|[ \xa0]+$")


def parse_arguments(arguments: Sequence[str]) -> Flat:
    overrides = {}
    for argument in arguments:
        key, equals, text = argument.partition("=")
        if not equals:
            hint = f"; did you mean stage={argument}?" if argument in COMMANDS else "; see --help"
            raise InputError(f"expected key=value, got {argument!r}{hint}")
        key = _normalised(key.lstrip("-"))
        overrides[key] = _parse(key, text.lower() if key == "study" and text.lower() in SHIPPED_STUDIES else text)
    return overrides


def load_settings(overrides: Flat, stored: Mapping[str, Any] | None = None) -> Settings:
    """`stored` holds the settings of an existing study, to be carried on without naming them again."""
    study = overrides.get("study", "quick")
    own = {} if study in SHIPPED_STUDIES else _read_own_study(study)
    base = own.pop("base", "quick") if study not in SHIPPED_STUDIES else study
    flat = _read_shipped("quick") | _read_shipped(base) | own | dict(stored or {}) | overrides
    if "stage" not in flat:
        raise InputError(f"say what to do with stage=, one of {', '.join(COMMANDS)}; see --help")
    check_experiment_keys(flat["stage"], flat.get("name"), overrides)
    return build(flat, frozenset(own) | frozenset(overrides))


def build(flat: Mapping[str, Any], given: frozenset[str]) -> Settings:
    parsed = {key: _parse(key, value) for key, value in flat.items()}
    sections = {name: section(**_group(parsed, name)) for name, section in SECTIONS.items()}
    groups: Flat = {name: _group(parsed, name) for name in _PARAMETER_GROUPS}
    plain = {key: value for key, value in parsed.items() if "." not in key}
    settings = Settings(**plain, **sections, **groups, given=given)
    tiers = settings.tiers
    if settings.stage != "experiment" and not tiers.easy <= tiers.medium <= tiers.hard:  # it uses only the hard tier
        raise InputError(f"tiers must grow from easy to hard, got {tiers.easy:g}, {tiers.medium:g} and {tiers.hard:g}")
    return settings


def flatten(settings: Settings) -> Flat:
    flat = {key: reduce(getattr, key.split("."), settings) for key in KEYS}
    for group in _PARAMETER_GROUPS:
        flat |= {f"{group}.{name}": value for name, value in getattr(settings, group).items()}
    return flat


def changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    return build(flatten(settings) | dict(changes), settings.given)


def output_folder(settings: Settings) -> Path:
    return Path(settings.out or RUNS_FOLDER / Path(settings.study).stem).expanduser()


def _group(flat: Flat, name: str) -> Flat:
    return {key.removeprefix(f"{name}."): value for key, value in flat.items() if key.startswith(f"{name}.")}


def _normalised(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def _parse(key: str, text: Any) -> Any:
    group, _, name = key.partition(".")
    if group in _PARAMETER_GROUPS and name:
        parameter_named(name)
        parser = _PARAMETER_GROUPS[group]
    elif key in KEYS:
        parser = KEYS[key].metadata["parse"]
    else:
        raise InputError(f"unknown key {key!r}{_hint(key)}")
    try:
        return parser(text)
    except ValueError as error:
        raise InputError(f"{key} must be {error}, got {text!r}") from None


def _hint(key: str) -> str:
    try:
        parameter_named(key)
    except InputError:
        return did_you_mean(key, KEYS) or "; see --help"
    return f"; did you mean fixed.{key} or space.{key}?"


def _read_shipped(name: str) -> Flat:
    return _read_yaml((resources.files("studies") / f"{name}.yaml").read_text(encoding="utf-8"), name)


def _read_own_study(study: str) -> Flat:
    path = Path(study).expanduser()
    if not path.suffix and not path.exists():
        known = ", ".join(SHIPPED_STUDIES)
        raise InputError(f"study must be {known} or a YAML file, got {study!r}{did_you_mean(study, SHIPPED_STUDIES)}")
    return _read_yaml(read_text(path), study)


def _read_yaml(text: str, source: str) -> Flat:
    """Scalars stay text until a key's own parser reads them, so `off` is never false and `1:30` never 90."""
    try:
        document = yaml.compose(_tidied(text), Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{source}, line {line}: not valid YAML: {error.problem}") from None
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


def _tidied(text: str) -> str:
    """Without what an editor, a web page or a title adds. Lines keep their numbers."""
    lines = ["" if line.startswith("```") else line for line in text.expandtabs(4).split("\n")]
    lines = [_SPACING.sub(lambda match: " " * len(match[0]), line) for line in lines]
    title = sum(1 for _ in takewhile(lambda line: ":" not in line and "=" not in line and "{" not in line, lines))
    return "\n".join([""] * title + lines[title:])


def _leaves(node: yaml.Node, path: tuple[str, ...] = ()) -> Iterator[tuple[str, yaml.Node]]:
    key = ".".join(path)
    if isinstance(node, yaml.MappingNode) and len(path) < _DEEPEST_KEY:
        for name, child in node.value:
            yield from _leaves(child, (*path, _normalised(name.value) if isinstance(name, yaml.ScalarNode) else "?"))
    elif node.value or key not in ("", *SECTIONS, *_PARAMETER_GROUPS):  # an empty section is harmless
        yield key, node


def _read_entry(key: str, node: yaml.Node, earlier: Flat) -> Any:
    items = node.value if isinstance(node, yaml.SequenceNode) else [node]
    if not key or not all(isinstance(item, yaml.ScalarNode) for item in items):
        raise InputError("expected `key: value`")
    if key in earlier:
        raise InputError(f"{key} is given twice")
    value = [item.value for item in items] if isinstance(node, yaml.SequenceNode) else node.value
    if key == "study":
        raise InputError("a study file names the study that it starts from with `base`, not `study`")
    if key != "base":
        return _parse(key, value)
    if str(value).lower() not in SHIPPED_STUDIES:
        raise InputError(f"base must be one of {', '.join(SHIPPED_STUDIES)}, got {value!r}")
    return str(value).lower()
