"""Tuning from Python."""

import asyncio
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import timedelta
from functools import partial
from numbers import Real
from typing import Any

import optuna
from optuna.samplers import BaseSampler

from instances import InputError
from tuner.driver.commands import Ended, run_command
from tuner.driver.progress import Screen
from tuner.reporting.study import Study, open_study
from tuner.settings.loading import load_settings, output_folder, parse_arguments
from tuner.settings.schema import OWN_SAMPLER
from tuner.targets.models.files import save_models, solver_of_item
from tuner.targets.outside.function import Function, Given
from tuner.targets.peers.tuned import PEERS, peer_named
from tuner.targets.saved_instances import save_instances

_DURATIONS = ("budget", "time_limit", "max_time")


def tune(
    instances: Any = None,
    *,
    target: str | Function | None = None,
    sampler: str | BaseSampler | None = None,
    progress: bool = True,
    **keys: Any,
) -> Study:
    """Run a study, as `python -m tuner.run stage=tuning` does, and return it. The same call resumes it.

    `keys` are the command's, such as `objective="solve"`, `budget="10m"` and `out="results"`. A dotted key is given
    as a mapping, as in `evaluation={"seeds": 3}`, and a time may also be a number of seconds. Instances that are given
    as objects, which may be `CpModel`s or `CpoModel`s, are saved under `out`. Bad input raises `instances.InputError`.

    `target` may be a function of `(params, instance, seed)` that returns a cost. Its `space` then maps names to
    Optuna's distributions, `conditions` maps names to expressions, `forbidden` lists expressions, `baseline` may be
    a mapping of values, and its instances are any objects. With `space="cpsat"` or `"cpo"`, or a model as the space,
    it is given that solver's own parameters.
    """
    function = None
    if callable(target):
        baseline = keys.pop("baseline") if isinstance(keys.get("baseline"), Mapping) else None
        rules = keys.pop("space", {}), keys.pop("conditions", None) or {}, keys.pop("forbidden", None) or ()
        peer = rules[0] if isinstance(rules[0], str) and rules[0] in PEERS else solver_of_item(rules[0])
        function, target, instances = Given(target, *rules, baseline, instances), peer or "function", None
        keys |= {"problem": "function"} if peer else {}
    own_sampler = sampler if isinstance(sampler, BaseSampler) else None
    keys = {"stage": "tuning", **keys, "target": target, "sampler": OWN_SAMPLER if own_sampler else sampler}
    arguments = list(_arguments(keys))
    settings, screen = load_settings(parse_arguments(arguments)), Screen(quiet=not progress)
    if settings.stage in ("fetch", "experiment") or settings.dry_run:
        raise InputError("stage=fetch, stage=experiment and dry_run make no study: use `python -m tuner.run` for them")
    if instances is not None and not isinstance(instances, str | os.PathLike):
        if settings.scenario:
            raise InputError("a scenario's instances are a folder, a glob, or a file that lists them")
        items = list(instances) if isinstance(instances, Iterable) else [instances]
        folder = output_folder(settings) / "instances"
        if solver := next(filter(None, map(solver_of_item, items)), None):
            instances = save_models(peer_named(solver), items, folder)
        else:
            instances = save_instances(items, folder, screen.say, settings.reading)
    if instances is not None:
        arguments.append(f"instances={os.fspath(instances)}")
    verbosity = optuna.logging.get_verbosity()
    try:
        run = partial(run_command, parse_arguments(arguments), arguments, None, screen, own_sampler, function)
        ended = _outside_event_loop(run, screen)
        for line in ended.last_screen.splitlines():
            screen.say(line)
    finally:
        optuna.logging.set_verbosity(verbosity)
    return open_study(ended.url)


def _arguments(keys: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """As they would be typed, so that the provenance holds a command that resumes the study."""
    for name, value in keys.items():
        key = prefix + name
        if isinstance(value, Mapping):
            yield from _arguments(value, f"{key}.")
        elif isinstance(value, list | tuple):
            yield f"{key}=[{','.join(map(str, value))}]"
        elif key in _DURATIONS and isinstance(value, Real | timedelta):
            yield f"{key}={value.total_seconds() if isinstance(value, timedelta) else float(value):f}s"
        elif value is not None:
            yield f"{key}={value}"


def _outside_event_loop(run: Callable[[], Ended], screen: Screen) -> Ended:
    """The stages need an event loop of their own, and a notebook's thread already runs one."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        with ThreadPoolExecutor(1) as thread:
            running = thread.submit(run)
            try:
                while wait([running], timeout=0.2).not_done:
                    pass
            except BaseException:
                screen.interrupted = True
                with suppress(BaseException):
                    running.result()
                raise
            return running.result()
    return run()
