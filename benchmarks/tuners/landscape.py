"""A made-up running time. Run as a script, it is an irace runner: LANDSCAPE ID ID SEED INSTANCE BOUND NAME=VALUE...

Five of twelve parameters matter, and two of those interact. Instances differ in size and in taste, and the noise has
heavy tails. It imports nothing of ours, so that it starts quickly.
"""

import math
import random
import sys
from collections.abc import Mapping

NUMBERS, CHOICES, OPTIONS = [f"x{index}" for index in range(8)], [f"c{index}" for index in range(4)], "abc"
_WEIGHTS = (2.0, 1.2, 0.6)  # of the numbers that matter


def seconds(landscape: int, texts: Mapping[str, str], instance: int, seed: int) -> float:
    shape, own = random.Random(landscape), random.Random(f"{landscape} {instance}")
    numbers, choices = shape.sample(NUMBERS, 3), shape.sample(CHOICES, 2)
    offs = [float(texts[name]) - shape.uniform(0.05, 0.95) - own.gauss(0, 0.05) for name in numbers]
    cost = sum(weight * math.hypot(off, 0.15) for weight, off in zip(_WEIGHTS, offs, strict=True)) + offs[0] * offs[1]
    for name in choices:
        cost += [shape.gauss(0, 0.3) for _ in OPTIONS][OPTIONS.index(texts[name])]
    run = random.Random(f"{instance} {seed} {sorted(texts.items())}")
    luck = 0.25 * run.gauss(0, 1) / math.sqrt(run.gammavariate(2.5, 2) / 5)  # Student's t, 5 degrees of freedom
    return 0.1 * math.exp(cost + own.gauss(0, 0.8) + luck)


if __name__ == "__main__":
    landscape, _, _, seed, instance, bound, *settings = sys.argv[1:]
    texts = dict(setting.split("=") for setting in settings)
    taken = min(seconds(int(landscape), texts, int(instance), int(seed)), float(bound))
    print(taken, taken)
