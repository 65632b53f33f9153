"""The part of the `Target` interface that scenarios and functions share."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle, islice
from statistics import fmean, median
from typing import TYPE_CHECKING, Any

from instances import InputError
from tuner.configuration import Configuration, derived_seed
from tuner.errors import BaselineRejectedError, StudyError
from tuner.findings import Cases, Values
from tuner.objectives import Objective
from tuner.runs import WORK_PER_SECOND, Answer, Case, Request
from tuner.settings.loading import changed, with_defaults
from tuner.settings.schema import BUDGET_KEYS, READING_KEYS, Settings
from tuner.targets.exported import read_exported
from tuner.targets.outside.domain import Domain
from tuner.targets.outside.listing import LEAST_TO_SPLIT, Item, Listing, case_row, sample
from tuner.targets.target import USUAL_LIMIT, CaseSets, Target, Wanted

if TYPE_CHECKING:  # slow to import
    from tuner.execution.runner import Runner

CENTRE = "centre"
REJECTED = "the cost is infinite, which rejects the configuration"

_DRAWN = re.compile(r"random ([1-9]\d{0,5})")
_MOST_BASELINES = 10  # that are drawn, where the target rejects the centre
_FOR_OTHERS = ("tiers", "gap", *READING_KEYS)
_THREAD_COUNTS = ("FDS_TUNER_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_ALL = 10**6
_FIRST_TRIES, _PROBES = 3, 4
_FIRST_LIMIT = 86_400  # seconds, before anything is known
_PATIENCE, _LEAST_LIMIT = 100, 10  # with no limit given: so many times the longest run so far, and so many seconds
_TYPICAL_LOSS = 0.5  # between a configuration drawn at random and the baseline
_LARGEST_SCALE = 10**6


class OutsideTarget(Target):
    brings_instances = True

    def __init__(self, description: dict[str, Any], objective: Objective) -> None:
        self._description, self.objective = description, objective
        self.domain = Domain(description["parameters"], description["forbidden"])
        self.declared = self.parameters = self.domain.parameters
        self._initial: dict[str, Values] = description["initial"]
        self.presets = list(self._initial) or [CENTRE]
        self.default, self.effects = self.presets[0], {}

    @classmethod
    def restored(cls, problem: str, objective: Objective, setup: Mapping[str, Any]) -> Target:
        return cls(setup["description"], objective)

    @classmethod
    def _completed(cls, settings: Settings, objectives: Sequence[str], own: Mapping[str, Any]) -> Settings:
        """`own` are the target's defaults, with a budget that any of the user's replaces."""
        for key in sorted(key for key in settings.given if key.partition(".")[0] in _FOR_OTHERS):
            raise InputError(f"{key} does not apply to a {cls.name}")
        if settings.problem not in (None, cls.problem):
            raise InputError(f"problem does not apply to a {cls.name}")
        if "objective" in settings.given and settings.objective not in objectives:
            raise InputError(f"this {cls.name} takes objective={' or '.join(objectives)}, not {settings.objective}")
        budget = {} if settings.has_own_budget else {key: own.get(key) for key in BUDGET_KEYS}
        others = {key: value for key, value in own.items() if key not in BUDGET_KEYS and value is not None}
        usual = {"objective": objectives[0], "cases.dev": _ALL, "cases.eval": _ALL}
        settings = with_defaults(settings, usual | others | budget)
        seconds = settings.time_limit or (USUAL_LIMIT if settings.objective == "time" else None)
        return changed(settings, {"target": settings.target or cls.name, "time_limit": seconds})

    @property
    def is_deterministic(self) -> bool:
        return bool(self._description.get("deterministic"))

    @property
    def rules(self) -> dict[str, str]:
        specs = self._description["parameters"]
        conditions = {f"for {spec['name']}": str([spec.get("condition"), spec.get("ends")]) for spec in specs}
        return conditions | {f"that forbid {text}": "" for text in self._description["forbidden"]}

    def introduction(self, settings: Settings, baseline: str) -> Iterator[str]:
        yield f"Tuning the {settings.objective} of {settings.scenario or 'the function'}, starting from “{baseline}”"
        if baseline.startswith(CENTRE):
            how = "configurationsFile" if settings.scenario else "baseline="
            yield f"That is each range's middle and each list's first value; {how} gives your own settings to beat"

    @property
    def description(self) -> dict[str, Any]:
        return self._description

    @property
    def environment(self) -> dict[str, str]:
        """That tells a run how many threads it has, if the user said so."""
        threads = self._description.get("threads")
        return dict.fromkeys(_THREAD_COUNTS, str(threads)) if threads else {}

    @property
    def least_limit(self) -> float:
        """The seconds before which no run counts as hung, unless the user gives a limit."""
        return _LEAST_LIMIT

    def legal(self, values: Values) -> Values | None:
        return self.domain.legal(values)

    def is_made_up(self, baseline: str) -> bool:
        name = baseline.removesuffix(" (adjusted)")
        return name.lower() == CENTRE or bool(_DRAWN.fullmatch(name))

    def rival(self, name: str, baseline: Configuration) -> Configuration:
        return Configuration.of(self._named(name, baseline.values), self.parameters)

    def named(self, name: str) -> Values:
        return self._named(name, None)

    def _named(self, name: str, usual: Values | None) -> Values:
        """What a file leaves out is as in `usual`, or else in the user's own settings."""
        if name.lower() in self._initial:
            return {key: own.default for key, own in self.parameters.items()} | self._initial[name.lower()]
        if drawn := _DRAWN.fullmatch(name):
            return self.domain.draw(int(drawn[1]))
        if name.lower() == CENTRE:
            return self.domain.centre()
        return read_exported(self, name, usual or self.named(self.default))

    def suited(self, gathered: Listing, source: str, baseline: Configuration) -> Listing:
        return gathered

    async def prepare(self, runner: "Runner", gathered: Listing, wanted: Wanted, stored: Cases | None) -> CaseSets:
        """It also settles how this study's costs are compared, in `objective`."""
        record = stored or await self._calibrate(runner, gathered, wanted)
        self.objective = replace(self.objective, **record["costs"])  # type: ignore[arg-type]
        items = gathered.by_fingerprint
        if not record.get("has_seed_keys"):  # it goes on with the seeds of its stored runs
            items = {fingerprint: replace(item, seed_key="") for fingerprint, item in items.items()}

        def cases(split: str) -> list[Case]:
            own = [row for row in record["rows"] if row["split"] == split]
            return [self._case(items[row["fingerprint"]], record["limit"], row["work"]) for row in own]

        dev = dict.fromkeys(wanted.tiers, cases("dev") or cases("eval"))
        reason = "the program decides how long a run is"
        return CaseSets(dev, cases("eval") or cases("dev"), record, reason, [] if stored else self._probed)

    def checker(self) -> Callable[[Request, Answer], None]:
        return lambda request, answer: None  # nothing is known of its instances

    def settings(self, values: Values) -> dict[str, Any]:
        return self.domain.settings(values)

    def drawn(self, seed: int) -> Values:
        return self.domain.draw(seed)

    def _case(self, item: Item, limit: int, work: int = 0) -> Case:
        seeding: Any = "fixed" if self.is_deterministic else "own"
        return Case(item, None, usual_work=work, limit=limit, is_noisy=True, seeding=seeding, seed_key=item.seed_key)

    def _patient_limit(self, answers: Sequence[Answer]) -> int:
        return math.ceil(max(_PATIENCE * max(answer.seconds for answer in answers), self.least_limit)) * WORK_PER_SECOND

    async def _calibrate(self, runner: "Runner", gathered: Listing, wanted: Wanted) -> Cases:
        """A few runs show that the target works, how long it takes, and how far apart its costs lie."""
        dev, held_out, notes = sample(gathered, wanted.counts)
        opening, first = await self._first_run(runner, probed := dev or held_out, wanted)
        limit = wanted.limit or self._patient_limit([first])
        if self.is_deterministic:
            runner.stand_in(opening, opening._replace(case=replace(opening.case, limit=limit)))
        cases = [self._case(item, limit) for item in islice(cycle(probed), _PROBES)]
        requests = [Request(wanted.baseline, case, derived_seed("probe", at), limit) for at, case in enumerate(cases)]
        drawn = [wanted.within(self.drawn(derived_seed("probe", probe))) for probe in range(_PROBES)]
        self._probed = [] if self.objective.is_speed else drawn
        requests += [request._replace(configuration=own) for request, own in zip(requests, self._probed, strict=False)]
        answers = await runner.run(requests)
        finished = [first, *(answer for answer in answers if answer.finished)]
        limit = wanted.limit or self._patient_limit(finished)
        for request, answer in zip([opening, *requests], [first, *answers], strict=True):
            if self.is_deterministic and answer.finished:
                runner.stand_in(request, request._replace(case=replace(request.case, limit=limit)))
        if not wanted.limit:
            notes.append(
                f"a run that takes over {limit / WORK_PER_SECOND:.0f} s counts as hung; time_limit= changes that"
            )
        if not held_out:
            notes.append(
                f"nothing is held out (a split takes {LEAST_TO_SPLIT} instances), so the evaluation reuses the "
                "tuning instances with fresh seeds, and says nothing about others"
            )
        work = max(round(fmean(answer.work for answer in finished)), 10**4)
        rows = [case_row(item, work) for item in (*dev, *held_out)]
        costs = {} if self.objective.is_speed else _comparison(self.objective, answers[:_PROBES], answers[_PROBES:])
        return Cases(rows=rows, held_out=bool(held_out), notes=notes, costs=costs, limit=limit, has_seed_keys=True)

    async def _first_run(self, runner: "Runner", items: Sequence[Item], wanted: Wanted) -> tuple[Request, Answer]:
        affordable = min(_FIRST_LIMIT * WORK_PER_SECOND, wanted.budget / 10)
        limit = wanted.limit or round(max(affordable, self.least_limit * WORK_PER_SECOND))
        for attempt in range(_FIRST_TRIES):
            request = Request(wanted.baseline, self._case(items[attempt % len(items)], limit), attempt + 1, limit)
            [answer] = await runner.run([request])
            if answer.finished:
                return request, answer
            if REJECTED in str(answer.message):
                break
        message = f"{self.title} fails from the start: {answer.message}"
        drawn = _DRAWN.fullmatch(wanted.compared[0])
        number = int(drawn[1]) + 1 if drawn else 1
        if REJECTED in message and (drawn or wanted.compared[0] == CENTRE) and number <= _MOST_BASELINES:
            raise BaselineRejectedError(message, f"random {number}")
        raise StudyError(message)


def _comparison(objective: Objective, usual: Sequence[Answer], drawn: Sequence[Answer]) -> dict[str, float]:
    """Positive costs are compared by their ratio, so that large instances do not outweigh small ones."""
    costs = [answer.details["cost"] for answer in (*usual, *drawn) if answer.finished]
    pairs = [
        (a.details["cost"], b.details["cost"]) for a, b in zip(usual, drawn, strict=True) if a.finished and b.finished
    ]
    if not costs or min(costs) <= 0:
        typical = median([abs(a - b) for a, b in pairs if a != b] or [1])
        return {"unit": float(f"{min(typical, 1e300) / _TYPICAL_LOSS:.2g}")}
    floor = min(costs) / 100
    typical = median([abs(replace(objective, floor=floor).difference(a, b)) for a, b in pairs if a != b] or [0.01])
    return {"floor": floor, "scale": float(f"{min(max(_TYPICAL_LOSS / max(typical, 1e-12), 1), _LARGEST_SCALE):.2g}")}
