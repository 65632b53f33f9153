"""Stopping the study when two runs on a model contradict each other."""

import math
from collections.abc import Callable
from typing import NamedTuple

from tuner.errors import ContradictionError
from tuner.runs import Answer, Request
from tuner.targets.outside.listing import Item

_PRECISION = 1e-9  # of a float that the solver has scaled


class _Claim(NamedTuple):
    level: float  # of the objective, as if it were minimised
    words: str
    request: Request


class Checker:
    def __init__(self, reproduction: Callable[[Request], str]) -> None:
        self._reproduction = reproduction
        self._solutions: dict[str, _Claim] = {}  # the best, by model
        self._proofs: dict[str, _Claim] = {}  # the strongest

    def __call__(self, request: Request, answer: Answer) -> None:
        item, details = request.case.instance, answer.details or {}
        assert isinstance(item, Item)
        key, sense = item.fingerprint, item.value.sense
        value, bound = details.get("objective_value"), details.get("objective_bound")
        if value is not None or answer.status == "optimal":
            words = "found a solution" + ("" if value is None else f" of value {value:.12g}")
            self._keep(self._solutions, key, _Claim(sense * (value or 0), words, request), min)
        if answer.status == "infeasible":
            self._keep(self._proofs, key, _Claim(math.inf, "proved that there is no solution", request), max)
        elif bound is not None:
            level = sense * bound - details["slack"] - _PRECISION * max(abs(bound), 1)
            self._keep(self._proofs, key, _Claim(level, f"proved that none is better than {bound:.12g}", request), max)
        solution, proof = self._solutions.get(key), self._proofs.get(key)
        if solution and proof and solution.level < proof.level:
            raise ContradictionError(
                f"on {item.name} one run {solution.words}, and one {proof.words}. This is a fault in the solver, and "
                "the study's results cannot be trusted. To reproduce them:\n"
                f"{self._reproduction(solution.request)}\n{self._reproduction(proof.request)}"
            )

    @staticmethod
    def _keep(claims: dict[str, _Claim], key: str, claim: _Claim, pick: Callable[..., _Claim]) -> None:
        claims[key] = pick(claims.get(key, claim), claim, key=lambda own: own.level)
