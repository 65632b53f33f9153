"""Reading settings. Later sources win: quick.yaml, the study's base, the study, a stored study, the command line."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cache, reduce
from importlib import resources
from pathlib import Path
from typing import Any

import yaml

from instances.errors import InputError
from instances.text import printable, read_text
from tuner.errors import did_you_mean
from tuner.settings.experiments import check_experiment_keys
from tuner.settings.schema import COMMANDS, KEYS, SECTIONS, Settings
from tuner.settings.values import word, words
from tuner.targets import target_for

SHIPPED_STUDIES = ("smoke", "quick", "standard", "paper")
RUNS_FOLDER = Path("studies/runs")

Flat = dict[str, Any]  # by dotted key

_GROUPS = {"space": words, "fixed": word, "column": word, "capacity": word}  # their keys are the user's names
_DEEPEST_KEY = 2
_FENCE = re.compile(r"```\s*\w*\s*")
_COMMENT = re.compile(r"(^|\s)#.*")
_FIRST_WORD = re.compile(r"\W*([\w.-]*\w)[\s\"';,：]*(.*)")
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
    if flat.get("scenario") and "target" not in flat:
        flat["target"] = "scenario"
    for group, _, name in (key.partition(".") for key in flat if flat.get("target", "fds") == "fds"):
        if group in ("space", "fixed") and name not in _parameters():  # another target's are known only later
            raise InputError(f"unknown parameter {name!r}{did_you_mean(name, _parameters())}")
    return build(flat, frozenset(own) | frozenset(overrides))


def build(flat: Mapping[str, Any], given: frozenset[str]) -> Settings:
    parsed = {key: _parse(key, value) for key, value in flat.items()}
    sections = {name: section(**_group(parsed, name)) for name, section in SECTIONS.items()}
    groups: Flat = {name: _group(parsed, name) for name in _GROUPS}
    plain = {key: value for key, value in parsed.items() if "." not in key}
    settings = Settings(**plain, **sections, **groups, given=given)
    tiers = settings.tiers
    if settings.stage != "experiment" and not tiers.easy <= tiers.medium <= tiers.hard:  # it uses only the hard tier
        raise InputError(f"tiers must grow from easy to hard, got {tiers.easy:g}, {tiers.medium:g} and {tiers.hard:g}")
    return settings


def flatten(settings: Settings) -> Flat:
    flat = {key: reduce(getattr, key.split("."), settings) for key in KEYS}
    for group in _GROUPS:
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
    if group in _GROUPS and name:
        parser = _GROUPS[group]
    elif key in KEYS:
        parser = KEYS[key].metadata["parse"]
    else:
        raise InputError(f"unknown key {key!r}{_hint(key)}")
    try:
        return parser(text)
    except ValueError as error:
        raise InputError(f"{key} must be {error}, got {text!r}") from None


@cache
def _parameters() -> list[str]:
    return list(target_for("jssp").declared)


def _hint(key: str) -> str:
    if key not in _parameters():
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
    lines = _tidied(text, source)
    try:
        document = yaml.compose("\n".join(lines), Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        _require_colons(lines, range(line), source)
        raise InputError(f"{source}, line {line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None
    flat: Flat = {}
    for key, node in _leaves(document) if document else ():
        if isinstance(node, yaml.ScalarNode):  # YAML joins an indented line to the value above it
            last = node.end_mark.line + bool(node.end_mark.column)
            _require_colons(lines, range(node.start_mark.line + (key not in SECTIONS), last), source)
        try:
            flat[key] = _read_entry(key, node, flat)
        except InputError as error:
            raise InputError(f"{source}, line {node.start_mark.line + 1}: {error}") from None
    if not flat:
        raise InputError(f"{source} holds no keys: expected lines such as `base: quick`")
    return flat


def _tidied(text: str, source: str) -> list[str]:
    """Without what an editor, a web page or a title adds. Lines keep their numbers."""
    lines = ["" if _FENCE.fullmatch(line) else line for line in text.expandtabs(4).split("\n")]
    lines = [_SPACING.sub(lambda match: " " * len(match[0]), line) for line in lines]
    for index, line in enumerate(lines):
        content = _COMMENT.sub("", line).strip()
        if any(sign in content for sign in ":={"):
            break
        _require_colons(lines, range(index, index + 1), source)
        if content not in ("", "---"):
            _note(f"{source}, line {index + 1}: skipped as a title, since it has no colon: {printable(content)}")
        lines[index] = ""
    return lines


@cache  # a command may read its study file several times
def _note(message: str) -> None:
    print(f"note: {message}", file=sys.stderr)


def _require_colons(lines: Sequence[str], indices: range, source: str) -> None:
    for index, line in enumerate(lines[indices.start : indices.stop], indices.start):
        content = _COMMENT.sub("", line).strip()
        if ":" not in content and _looks_like_setting(content):
            raise InputError(f"{source}, line {index + 1}: expected `key: value`, but {content!r} has no colon")


def _looks_like_setting(line: str) -> bool:
    """`seed 5`, `Seed 5` and `sede 5` do. `Budget study` and `tuning for week 12` are titles."""
    if not (match := _FIRST_WORD.fullmatch(line)):
        return False
    name, value = _normalised(match[1]), match[2]
    groups = [*SECTIONS, *_GROUPS]
    names = ["base", *KEYS, *_parameters(), *(key.partition(".")[2] for key in KEYS if "." in key)]
    if name in groups:
        return _looks_like_setting(value) if value else match[1].islower()
    if "." in name and name.partition(".")[0] in groups:
        return True
    one_value = len(re.sub(r"\s*,\s*|\[.*\]", ",", value).split()) <= 1 or value[0].isdigit() or "/" in value
    if match[1].islower():
        return one_value and bool(get_close_matches(name, names, cutoff=0.75 if value else 1))
    if name in KEYS or name == "base":
        try:
            _read_entry(name, yaml.ScalarNode("", value), {})
        except InputError:
            return False
    return name in names and one_value and bool(value)


def _leaves(node: yaml.Node, path: tuple[str, ...] = ()) -> Iterator[tuple[str, yaml.Node]]:
    key = ".".join(path)
    if isinstance(node, yaml.MappingNode) and len(path) < _DEEPEST_KEY:
        for name, child in node.value:
            yield from _leaves(child, (*path, _normalised(name.value) if isinstance(name, yaml.ScalarNode) else "?"))
    elif node.value or key not in ("", *SECTIONS, *_GROUPS):  # an empty section is harmless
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
