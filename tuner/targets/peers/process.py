"""Runs the peers' models in a process of their own."""

import shutil
from pathlib import Path

from instances import InputError, Instance
from instances.limits import NO_DEADLINE
from tuner.findings import Values
from tuner.targets.helper import Helper, HelperError, Message

CP_OPTIMIZER = "cp-optimizer"
CP_SAT = "cp-sat"
REFUSED = "refused"  # the status of an instance that is too large for CP Optimizer's free edition

_PACKAGES = {CP_OPTIMIZER: "cplex and docplex", CP_SAT: "ortools"}
_IN_COMPARISONS: dict[str, Values] = {CP_OPTIMIZER: {"FailureDirectedSearchEmphasis": 1}, CP_SAT: {}}
_PATIENCE = 10, 60  # by the wall clock: so many times a run's cap, and so many seconds more


def require_modelled(peer: str, instance: Instance) -> None:
    """`models.py` would drop the modes, links, set-ups and consumables of any other, and solve what is left."""
    if instance.is_general:
        raise InputError(
            f"{instance.name} is of the class {instance.problem}, and our model for {peer} holds only jssp and rcpsp"
        )


class Peers:
    def __init__(self, python: str) -> None:
        if not shutil.which(python):
            raise InputError(f"cannot run the peers' interpreter {python}: there is no such program")
        self._helper = Helper([python, "-I", str(Path(__file__).with_name("models.py"))])

    def ask(self, peer: str, instance: Instance, bound: int | None, seed: int, cap: float, params: Values) -> Message:
        """The model's answer, or an `error`. Its `seconds` leave out the time taken to state the model in Python."""
        require_modelled(peer, instance)
        windows = instance.windows.clip(max=[NO_DEADLINE, instance.horizon if bound is None else bound]).tolist()
        if any(last - first < own for (first, last), own in zip(windows, instance.durations.tolist(), strict=True)):
            return {"status": "infeasible", "seconds": 0.0, "branches": 0}  # neither takes an empty domain
        arrays = {key: getattr(instance, key).tolist() for key in ("durations", "precedences", "capacities", "usage")}
        request = {"peer": peer, "problem": instance.problem, "bound": bound, "seed": seed, "cap": cap, **arrays}
        try:
            answer = self._helper.ask(
                request | {"params": params, "windows": windows}, _PATIENCE[0] * cap + _PATIENCE[1]
            )
        except TimeoutError:
            return {"error": f"it ignored its limit of {cap:g} s"}
        except HelperError as error:
            return {"error": str(error)}
        if "size limit exceeded" in answer.get("error", ""):
            return {"status": REFUSED, "seconds": 0.0, "branches": 0}
        return answer | {"status": "feasible"} if bound is not None and answer.get("status") == "optimal" else answer

    def solve(self, peer: str, instance: Instance, bound: int, seed: int, cap: float) -> Message:
        """For comparisons: the peer's `status`, CPU `seconds` and `branches`."""
        answer = self.ask(peer, instance, bound, seed, cap, _IN_COMPARISONS[peer])
        if "error" in answer:
            raise InputError(f"{peer} failed: {answer['error']}; its interpreter needs {_PACKAGES[peer]}")
        return {key: answer[key] for key in ("status", "seconds", "branches")}

    def close(self) -> None:
        self._helper.close()
