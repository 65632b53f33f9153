"""Runs the peers in a process of their own."""

import shutil
from pathlib import Path

from instances import InputError, Instance
from tuner.targets.helper import Helper, HelperError, Message

CP_OPTIMIZER = "cp-optimizer"
CP_SAT = "cp-sat"
REFUSED = "refused"  # the status of an instance that is too large for CP Optimizer's free edition

_PACKAGES = {CP_OPTIMIZER: "pyjobshop, cplex and docplex", CP_SAT: "pyjobshop"}
_IN_COMPARISONS = {
    CP_OPTIMIZER: "parameters { FailureDirectedSearchEmphasis = 1; RelativeOptimalityTolerance = 0; }",
    CP_SAT: "num_workers: 1",
}
_PATIENCE = 10, 60  # by the wall clock: so many times a run's cap, and so many seconds more


def is_refusal(error: str) -> bool:
    return "size limit exceeded" in error


def ask_patiently(helper: Helper, request: Message) -> Message:
    """Its answer, or an `error`."""
    try:
        return helper.ask(request, _PATIENCE[0] * request["cap"] + _PATIENCE[1])
    except TimeoutError:
        return {"error": f"it ignored its limit of {request['cap']:g} s"}
    except HelperError as error:
        return {"error": str(error)}


class Peers:
    script = Path(__file__).with_name("models.py")

    def __init__(self, python: str) -> None:
        if not shutil.which(python):
            raise InputError(f"cannot run the peers' interpreter {python}: there is no such program")
        self._helper = Helper([python, "-I", str(self.script)])

    def model(self, instance: Instance, bound: int | None) -> Message:
        """A bound on the makespan is a deadline for every task, and leaves nothing to minimise."""
        from instances.pyjobshop.writing import problem_data  # PyJobShop is optional

        if bound is None or instance.objective != "makespan":
            return {"data": problem_data(instance, instance.horizon).to_json()}
        return {"data": problem_data(instance, bound, minimise=False).to_json()}

    def ask(
        self, peer: str, instance: Instance, bound: int | None, seed: int, cap: float, threads: int, parameters: str
    ) -> Message:
        """The model's answer, or an `error`. Its `seconds` leave out the time taken to state the model in Python."""
        request = {"peer": peer, "bound": bound, "seed": seed, "cap": cap, "threads": threads, "parameters": parameters}
        answer = ask_patiently(self._helper, request | self.model(instance, bound))
        if is_refusal(answer.get("error", "")):
            return {"status": REFUSED, "seconds": 0.0, "branches": 0}
        return answer | {"status": "feasible"} if bound is not None and answer.get("status") == "optimal" else answer

    def solve(self, peer: str, instance: Instance, bound: int, seed: int, cap: float) -> Message:
        """For comparisons: the peer's `status`, CPU `seconds` and `branches`."""
        answer = self.ask(peer, instance, bound, seed, cap, 1, _IN_COMPARISONS[peer])
        if "error" in answer:
            raise InputError(f"{peer} failed: {answer['error']}; its interpreter needs {_PACKAGES[peer]}")
        return {key: answer[key] for key in ("status", "seconds", "branches")}

    def close(self) -> None:
        self._helper.close()
