"""SMAC 2.4's facade for algorithm configuration, with adaptive capping and otherwise its defaults."""

from typing import Any

from asking import Task
from ConfigSpace import Categorical, ConfigurationSpace, Float, InCondition, Integer
from smac import AlgorithmConfigurationFacade, Callback, Scenario

# Its own slack needs a `runtime_cutoff`, which in 2.4 also limits the sum of the incumbent's runs, so we apply it here.
SLACK = 1.3


def space_of(given: dict[str, Any]) -> Any:
    space = ConfigurationSpace(seed=given["seed"])
    for own in given["variables"]:
        name, kind, text = own["name"], own["kind"], given["start"].get(own["name"])
        if kind == "c":
            space.add(Categorical(name, own["domain"], default=text))
        else:
            declare, number = (Integer, int) if kind.startswith("i") else (Float, float)
            ends = tuple(map(number, own["domain"]))
            space.add(declare(name, ends, default=None if text is None else number(text), log=kind.endswith("log")))
        if own["parent"]:
            parent = space[own["parent"]]
            values = own["parent_values"] if hasattr(parent, "choices") else list(map(int, own["parent_values"]))
            space.add(InCondition(space[name], parent, values))
    return space


def main() -> None:
    task = Task()
    given = task.given

    def run(config: Any, instance: str, seed: int, cutoff: float) -> float:
        return task.run(dict(config), int(instance), seed, min(SLACK * cutoff, given["limit"]))

    class Answering(Callback):
        last = None

        def on_tell_end(self, smbo: Any, info: Any, value: Any) -> None:
            if (incumbent := smbo.intensifier.get_incumbent()) != self.last:
                self.last = incumbent
                task.answer(dict(incumbent))

    features = {str(number): [number] for number in range(given["instances"])}
    scenario = Scenario(
        space_of(given),
        instances=list(features),
        instance_features=features,
        walltime_limit=task.seconds_left,
        n_trials=10**7,
        adaptive_capping=True,
        seed=given["seed"],
    )
    AlgorithmConfigurationFacade(scenario, run, callbacks=[Answering()], logging_level=40).optimize()


if __name__ == "__main__":
    main()
