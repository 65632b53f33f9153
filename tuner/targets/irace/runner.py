"""The `Target` interface, for the program behind an irace scenario. It speaks irace's protocol to the target runner."""

import math
import re
import shlex
import socket
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from instances.text import printable
from tuner.configuration import Configuration, derived_seed, short_hash
from tuner.findings import CaseRow, Setup, Values
from tuner.runs import WORK_PER_SECOND, Job, Outcome, Request
from tuner.targets.exported import FORMAT_VERSION
from tuner.targets.helper import Helper, HelperError, Message, describe_exit
from tuner.targets.outside import outcomes, program
from tuner.targets.outside.expressions import plain_number
from tuner.targets.outside.listing import Item
from tuner.targets.outside.target import OutsideTarget

PLACEHOLDER = re.compile(r"\{(\w+)\}")

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|infinity|nan)", re.IGNORECASE | re.ASCII)
_PATIENCE = 3, 10  # by the wall clock: so many times a run's bound, and so many seconds more
_SHOWN_LINES, _SHOWN_LETTERS = 6, 600
_helper = cache(lambda: Helper.of_module(program.__name__))  # its process ends with the worker


class RunnerTarget(OutsideTarget):
    name, problem, title = "scenario", "scenario", "The target runner"

    @property
    def version(self) -> str:
        switches = {spec["name"]: spec["switch"] for spec in self.description["parameters"]}
        return short_hash([self._runner, switches, self.objective.name])[:16]

    @property
    def run(self) -> Callable[[Mapping[str, Any], Job], Outcome]:
        return self._run

    @property
    def least_limit(self) -> float:
        """A runner may use all of the bound that it is told."""
        return float(_PATIENCE[0] * (self._runner["bound"] or 0) + _PATIENCE[1])

    @property
    def _runner(self) -> dict[str, Any]:
        return dict(self.description["runner"])

    def reproduction(self, request: Request) -> str:
        assert isinstance(request.case.instance, Item)
        return self._shown(self._command(request.case.instance, request.job()))

    def flags(self, configuration: Configuration) -> str:
        return shlex.join(self._switches(configuration.active))

    def command(self, values: Values, setup: Setup, example: CaseRow | None) -> str:
        item = Item("", "", shlex.split(example["source"]) if example else ["INSTANCE"], number="1")
        bound = round((self._runner["bound"] or 0) * WORK_PER_SECOND)
        job = Job("", None, Configuration.of(values, self.parameters).active, 1, bound, bound)
        return self._shown(self._command(item, job, identifier=1))

    def exported(self, values: Values) -> dict[str, Any]:
        active = Configuration.of(values, self.parameters).active
        return {"format_version": FORMAT_VERSION, "params": self.settings(values), "arguments": self._switches(active)}

    def flags_text(self, document: Mapping[str, Any]) -> str:
        return f"# For the target runner, after the instance\n{document['flags']}\n"

    def _switches(self, active: Values) -> list[str]:
        """Each switch is joined to its value. irace leaves the rest to a shell; we only split it into words."""
        parts = [
            spec["switch"] + (value if isinstance(value := active[spec["name"]], str) else plain_number(value))
            for spec in self.description["parameters"]
            if spec["name"] in active
        ]
        return split_words(" ".join(parts))

    def _bound(self, job: Job) -> float | None:
        """The seconds that the runner is told it may use. Like irace, we round a cap up to `boundDigits`."""
        most: float | None = self._runner["bound"]
        if not most or not self.objective.is_speed:
            return most
        cap, limit = job.cap / WORK_PER_SECOND, (job.limit or 0) / WORK_PER_SECOND
        if job.cap == job.limit:
            return cap
        factor: int = 10 ** self._runner["bound_digits"]
        return min(math.ceil(cap * factor - 1e-9) / factor, limit)

    def _command(self, item: Item, job: Job, identifier: int | None = None) -> list[str]:
        bound = self._bound(job)
        parts = {
            "configurationID": [str(identifier or derived_seed(job.params) or 1)],
            "instanceID": [item.number],
            "seed": [str(job.seed)],
            "instance": item.value,
            "bound": [plain_number(bound)] if bound else [],
            "targetRunner": [self._runner["path"]],
            "targetRunnerArgs": self._switches(job.params),
        }
        return [own for word in self._runner["template"] for own in _filled(word, parts)]

    def _shown(self, command: Sequence[str]) -> str:
        return f"cd {shlex.quote(self._runner['folder'])} && {shlex.join(command)}"

    def _run(self, shared: Mapping[str, Item], job: Job) -> Outcome:
        command, bound = self._command(shared[job.instance], job), self._bound(job)
        seconds = job.cap / WORK_PER_SECOND
        if self.objective.is_speed:
            seconds = self._runner["timeout"] or _PATIENCE[0] * (bound or 0) + _PATIENCE[1]
        request = {"arguments": command, "folder": self._runner["folder"], "seconds": seconds, "told": self.environment}
        for _ in range(1 + self._runner["retries"]):
            try:
                result = _helper().ask(request)
            except HelperError as error:
                result = {"error": str(error)}
            if not isinstance(outcome := self._outcome(job, result, bound), str):
                return outcome
        lines = "\n".join(result.get(stream, "") for stream in ("out", "err"))[-_SHOWN_LETTERS:].splitlines()
        end = "".join(f"\n    {printable(line)}" for line in [line for line in lines if line.strip()][-_SHOWN_LINES:])
        said = f"The end of its output:{end}" if end else "It printed nothing."
        return outcomes.failed(f"{outcome}\n  Command: {self._shown(command)}\n  {said}", result.get("seconds", 0.0))

    def _outcome(self, job: Job, result: Message, bound: float | None) -> Outcome | str:
        """Or what went wrong."""
        if "error" in result:
            return f"it could not be run on {socket.gethostname()}: {result['error']}"
        if result["status"] is None:
            return f"it was stopped after {result['seconds']:.1f} s" + (f", with a bound of {bound} s" if bound else "")
        if result["status"]:
            return f"it {describe_exit(result['status'])}"
        words, needs_time = (result["out"].split() or result["err"].split()), self._runner["reports_time"]
        if (
            result["size"] > program.KEPT_BYTES
            or not 1 + needs_time <= len(words) <= 2
            or not all(map(_NUMBER.fullmatch, words))
        ):
            expected = "two numbers, the cost and the time" if needs_time else "one number, the cost"
            return f"it must print {expected}, and nothing else"
        cost, time = float(words[0]), float(words[1]) if words[1:] else result["seconds"]
        if fault := outcomes.fault_in(cost) or (not 0 <= time < math.inf and f"the time is {time}"):
            return fault
        least = self._runner["least_time"]
        if not self.objective.is_speed:
            return outcomes.finished(cost, max(time, least * needs_time), result["seconds"])
        assert bound
        if cost < 0:
            return f"with capping the cost is a time, but it is {cost:g}"
        if max(cost, time) >= bound:
            return outcomes.out_of_time(job, result["seconds"], max(cost, bound * self._runner["penalty"]), bound)
        return outcomes.finished(max(cost, least), max(time, least), result["seconds"])


def split_words(text: str) -> list[str]:
    """With a shell's quotes, and none of its expansions."""
    try:
        return shlex.split(text)
    except ValueError:  # a lone quote
        return text.split()


def _filled(word: str, parts: Mapping[str, Sequence[str]]) -> list[str]:
    """A placeholder may stand for no word or for several."""
    words = [""]
    for position, piece in enumerate(PLACEHOLDER.split(word)):
        first, *others = (parts[piece] or [""]) if position % 2 else [piece]
        words[-1:] = [words[-1] + first, *others]
    return [] if words == [""] and word else words
