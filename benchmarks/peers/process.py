"""The peers on the leanest models of job shops and projects, which are the fairest to them in a race."""

from pathlib import Path

from instances import Instance
from instances.limits import NO_DEADLINE
from tuner.targets.helper import Message
from tuner.targets.peers import process


class Peers(process.Peers):
    script = Path(__file__).with_name("models.py")

    def ask(
        self, peer: str, instance: Instance, bound: int | None, seed: int, cap: float, threads: int, parameters: str
    ) -> Message:
        windows = self.model(instance, bound)["windows"]
        if any(last - first < own for (first, last), own in zip(windows, instance.durations.tolist(), strict=True)):
            return {"status": "infeasible", "seconds": 0.0, "branches": 0}  # neither takes an empty domain
        return super().ask(peer, instance, bound, seed, cap, threads, parameters)

    def model(self, instance: Instance, bound: int | None) -> Message:
        windows = instance.windows.clip(max=[NO_DEADLINE, instance.horizon if bound is None else bound]).tolist()
        arrays = {key: getattr(instance, key).tolist() for key in ("durations", "precedences", "capacities", "usage")}
        return {"problem": instance.problem, "windows": windows, **arrays}
