"""Timing several configurations on the same cases and seeds."""

import asyncio
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from tuner.configuration import Configuration, short_hash
from tuner.execution.runner import Runner
from tuner.runs import Answer, Case, CaseSeed, Request


def side_by_side(
    pairs: Iterable[CaseSeed], allowances: Mapping[Configuration, int], cap: Callable[[Case, int], int]
) -> Iterator[list[Request]]:
    """For each case and seed, runs to be made back to back, in an order that rotates so that drift favours nobody."""
    configurations = list(allowances)
    series = short_hash(sorted((configuration.key, allowance) for configuration, allowance in allowances.items()))
    for number, (case, seed) in enumerate(pairs):
        turn = number % len(configurations)
        order = [*configurations[turn:], *configurations[:turn]]
        yield [Request(item, case, seed, cap(case, allowances[item]), series) for item in order]


async def run_groups(
    runner: Runner, groups: Sequence[Sequence[Request]], on_done: Callable[[int], None]
) -> list[dict[Configuration, Answer]]:
    """Each group on one worker. `on_done` hears how many groups have finished."""
    finished = 0

    async def run(group: Sequence[Request]) -> dict[Configuration, Answer]:
        nonlocal finished
        answers = await runner.run_together(group)
        finished += 1
        on_done(finished)
        return {request.configuration: answer for request, answer in zip(group, answers, strict=True)}

    return await asyncio.gather(*map(run, groups))
