"""Writes workshop.csv, forty weeks of a made-up machine shop's orders: `python examples/workshop.py`."""

import csv
import random
from pathlib import Path

PARTS = ("Bracket", "Flange", "Shaft", "Housing", "Hub", "Lever", "Pulley", "Valve")
MACHINES = ("Mill 1", "Mill 2", "Mill 3", "Lathe 1", "Lathe 2", "Grinder")
WEEKS, STEPS = 40, 6


def machines_and_hours(chance: random.Random) -> str:
    """Two or three machines can do a step, and how long they take differs widely."""
    able = sorted(chance.sample(MACHINES, chance.randint(2, 3)), key=MACHINES.index)
    return "; ".join(f"{machine}: {chance.randint(5, 99) / 10}" for machine in able)


if __name__ == "__main__":
    chance = random.Random(1)
    with Path(__file__).with_suffix(".csv").open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["Week", "Order", "Step", "Machine", "Customer"])
        for week in range(1, WEEKS + 1):
            for part in PARTS:
                customer = f"C{chance.randint(101, 130)}"
                table.writerows(
                    [week, part, 10 * (step + 1), machines_and_hours(chance), customer] for step in range(STEPS)
                )
