"""Runs the peers' models in a process of their own."""

import shutil
from pathlib import Path

from instances import InputError, Instance
from tuner.findings import Values
from tuner.targets.helper import Helper, HelperError, Message

CP_OPTIMIZER = "cp-optimizer"
CP_SAT = "cp-sat"
REFUSED = "refused"  # the status of an instance that is too large for CP Optimizer's free edition

_PACKAGES = {CP_OPTIMIZER: "pyjobshop, cplex and docplex", CP_SAT: "pyjobshop"}
_IN_COMPARISONS: dict[str, Values] = {CP_OPTIMIZER: {"FailureDirectedSearchEmphasis": 1}, CP_SAT: {}}
_PATIENCE = 10, 60  # by the wall clock: so many times a run's cap, and so many seconds more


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

    def ask(self, peer: str, instance: Instance, bound: int | None, seed: int, cap: float, params: Values) -> Message:
        """The model's answer, or an `error`. Its `seconds` leave out the time taken to state the model in Python."""
        request = {"peer": peer, "bound": bound, "seed": seed, "cap": cap, "params": params}
        try:
            answer = self._helper.ask(request | self.model(instance, bound), _PATIENCE[0] * cap + _PATIENCE[1])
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
