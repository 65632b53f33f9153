"""From a scenario's files to its target's description, its instances and the keys that it stands for."""

import os
import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from instances.errors import InputError
from instances.folder import files_at
from instances.text import expanded, printable
from tuner.configuration import short_hash
from tuner.targets.irace.options import read_options
from tuner.targets.irace.parameters import DIGITS, read_configurations, read_parameters
from tuner.targets.irace.runner import PLACEHOLDER, split_words
from tuner.targets.outside.domain import Domain
from tuner.targets.outside.listing import Item, Listing, content_hash, listing
from tuner.targets.path_list import listed_lines, split_line

_ARGUMENTS = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
_PLACEHOLDERS = [*PLACEHOLDER.findall(_ARGUMENTS), "targetRunner"]
_SHELL_SYNTAX = re.compile(r"[|;&<>`$]")


class Scenario:
    def __init__(self, path: str) -> None:
        """A folder stands for the scenario.txt in it."""
        self._path = expanded(path) / "scenario.txt" if expanded(path).is_dir() else expanded(path)
        self._options, self._unused = read_options(self._path)
        bound, options = self._options.get("boundMax"), self._options
        self._capping = bool(options.get("capping", options.get("elitist", 1) and options.get("maxTime") and bound))
        if self._capping and not bound:
            raise self._error("capping needs boundMax")

    @property
    def keys(self) -> dict[str, Any]:
        """As in irace, runs are made one at a time unless the scenario says that they may overlap."""
        options = self._options
        runs = max(options.get("maxExperiments", 0), options.get("minExperiments", 0))
        return {
            "objective": "time" if self._capping else "cost",
            "time_limit": options["boundMax"] if self._capping else options.get("targetRunnerTimeout") or None,
            "max_runs": int(runs) or None,
            "max_time": options.get("maxTime") or None,
            "seed": int(options.get("seed", 0)) % 2**31,
            "workers": max(int(options.get("parallel", 1)), 1),
        }

    def description(self) -> dict[str, Any]:
        options, file = self._options, self._located("parameterFile", "parameters.txt")
        specs, forbidden = read_parameters(file, options.get("forbiddenFile"), int(options.get("digits") or DIGITS))
        try:
            domain = Domain(specs, forbidden)
            domain.centre()
        except InputError as error:
            raise error.within(printable(file)) from None
        table = options.get("configurationsFile")
        return {
            "parameters": specs,
            "forbidden": forbidden,
            "initial": read_configurations(table, domain) if table else {},
            "deterministic": bool(options.get("deterministic")),
            "runner": self._runner(),
        }

    def instances(self, instead: str | None) -> Listing:
        """`instead` is a folder, a glob or a list that takes the place of the training instances."""
        train = self._words("train", "instances", instead)
        if not train:
            raise self._error("it names no instances: give trainInstancesDir or trainInstancesFile")
        items = [self._item(words, str(number), None) for number, words in enumerate(train, 1)]
        test = self._words("test", "testInstances")
        items += [self._item(words, f"{number}t", "eval") for number, words in enumerate(test, 1)]
        unused = f"these options steer irace's own search or log, and are not used: {', '.join(self._unused)}"
        return listing(items, [*([unused] if self._unused else []), *self._folder_hints(train, test)])

    def _folder_hints(self, train: list[list[str]], test: list[list[str]]) -> Iterator[str]:
        """A folder may be an instance, but a set of just one is more likely a slip."""
        for kind, own in {"train": train, "test": test}.items():
            if len(own) == 1 and os.path.isdir(self._located("execDir", ".") / own[0][0]):  # noqa: PTH112 (a long name)
                yield (
                    f"the runner gets the folder {printable(own[0][0])} as one instance. "
                    f"To use each file in it, name it as {kind}InstancesDir instead"
                )

    def _error(self, message: str) -> InputError:
        return InputError(f"{printable(self._path)}: {message}")

    def _located(self, option: str, usual: str) -> Path:
        """irace looks for a default in the working directory, which is nearly always the scenario's."""
        beside, here = self._path.absolute().parent / usual, Path(usual).absolute()
        default = here if here.exists() and not beside.exists() else beside
        return Path(os.path.normpath(self._options.get(option) or default))

    def _runner_file(self) -> Path:
        """As in irace, a bare name that is no file beside the scenario is looked for on PATH."""
        if not (name := self._options.get("targetRunner")):
            return self._located("targetRunner", "target-runner")
        beside = Path(os.path.normpath(self._path.absolute().parent / Path(name).expanduser()))
        found = None if beside.is_file() or "/" in name else shutil.which(name)
        return Path(found).absolute() if found else beside

    def _runner(self) -> dict[str, Any]:
        options, path, folder = self._options, self._runner_file(), self._located("execDir", ".")
        if not folder.is_dir():
            raise self._error(f"execDir is {folder}, and there is no such folder")
        if not path.is_file():
            raise self._error(f"targetRunner is {path}, and there is no such file")
        if "targetRunnerLauncher" not in options and not os.access(path, os.X_OK):
            raise self._error(f"the target runner is not executable: chmod +x {shlex.quote(str(path))}")
        template = self._template()
        script = content_hash(folder / template[1]) if template[0] == "{targetRunner}" else ""  # of an interpreter
        return {
            "path": str(path),
            "content": content_hash(path) + script,
            "folder": str(folder),
            "template": template,
            "bound": options.get("boundMax") or None,
            "bound_digits": min(int(options.get("boundDigits", 0)), 9),
            "penalty": max(options.get("boundPar", 1), 1),
            "least_time": options.get("minMeasurableTime") or 0.01,
            "reports_time": bool(options.get("maxTime")),
            "retries": int(options.get("targetRunnerRetries", 0)),
            "timeout": options.get("targetRunnerTimeout") or None,
        }

    def _template(self) -> list[str]:
        """The words of the command, with irace's placeholders."""
        options, launcher = self._options, self._options.get("targetRunnerLauncher")
        text = options.get("targetCmdline", _ARGUMENTS)
        if launcher and "targetRunnerLauncherArgs" in options:  # release 3.5
            text = options["targetRunnerLauncherArgs"].replace("{targetRunnerArgs}", _ARGUMENTS)
        names = PLACEHOLDER.findall(text)
        for name in set(names) - set(_PLACEHOLDERS):
            raise self._error(f"targetCmdline has the unknown placeholder {{{name}}}")
        for name in {"seed", "instance", "targetRunnerArgs", *(["bound"] if self._capping else [])} - set(names):
            raise self._error(f"targetCmdline must hold {{{name}}}")
        if sign := _SHELL_SYNTAX.search(text):
            raise self._error(f"targetCmdline holds {sign[0]}, but no shell is used: move that part into the runner")
        if not launcher:
            return ["{targetRunner}", *split_words(text)]
        if not (program := shutil.which(self._path.absolute().parent / launcher) or shutil.which(launcher)):
            raise self._error(f"targetRunnerLauncher is {launcher}, and there is no such program")
        return [str(program), *(["{targetRunner}"] if "targetRunner" not in names else []), *split_words(text)]

    def _words(self, kind: str, vector: str, instead: str | None = None) -> list[list[str]]:
        """Each instance, as the runner's arguments."""
        folder, file = self._options.get(f"{kind}InstancesDir"), self._options.get(f"{kind}InstancesFile")
        if instead:
            folder, file = (None, expanded(instead)) if expanded(instead).is_file() else (instead, None)
        elif vector in self._options:
            return [self._line(line, None) for line in self._options[vector]]
        lines = [line for _, line in listed_lines(file)] if file else []
        usual = self._path.absolute().parent / "Instances"  # the default of release 3.5
        if kind == "train" and not folder and usual.is_dir() and (not file or split_line("".join(lines[:1]), usual)):
            folder = usual
        if file or not folder:
            return [self._line(line, folder) for line in lines]
        return [[os.path.abspath(path)] for path in files_at(folder)]  # noqa: PTH100 (a link keeps its name)

    def _line(self, line: str, folder: Path | None) -> list[str]:
        found = split_line(line, folder or self._located("execDir", "."))
        is_path = found and line.startswith(found[0]) and line[len(found[0]) :][:1] != ","
        first, *rest = [found[0], *split_words(found[1])] if found and is_path else split_words(line) or [line]
        return [f"{os.path.normpath(folder)}/{first}" if folder else first, *rest]

    def _item(self, words: list[str], number: str, split: str | None) -> Item:
        content = content_hash(self._located("execDir", ".") / words[0])
        name = printable(" ".join([Path(words[0]).name or words[0], *words[1:]]))[:100]
        fingerprint, seed_key = short_hash([words, content]), short_hash([name, content])
        return Item(name, fingerprint, words, shlex.join(words), number, split, seed_key)
