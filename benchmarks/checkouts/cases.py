"""The cases, in two halves with no family in common: one to develop on, and one to report."""

import csv
from pathlib import Path
from typing import NamedTuple

TABLE = Path(__file__).with_name("cases.csv")
FAMILIES = {
    "develop": {
        "shops": "12x9s3d1 17x13s1d1 13x13s1d30 13x12s2d1",
        "projects": "gen30_c15_f100_s10 gen60_c18_f50_s10 gen60_c21_f75_s40 gen120_c18_f25_s10",
        "general": "flex11x8_a18_v50 setups10x7_a12_f4_s40 due9x9_a10_t130 modes34_m3_s25_n50 lags44_s25_x30",
        "proofs": "22x18s1d1 21x16s2d1 24x20s1d30",
    },
    "report": {
        "shops": "12x12s3d1 16x15s1d1 14x12s1d20 14x8s2d10",
        "projects": "gen30_c18_f100_s30 gen60_c21_f50_s10 gen60_c15_f75_s40 gen90_c18_f50_s30",
        "general": "flex12x7_a22_v100 setups11x6_a13_f5_s30 due10x8_a10_t120 modes38_m3_s30_n40 lags48_s30_x20",
        "proofs": "23x19s1d1 22x18s3d1 26x22s1d20",
    },
}


class Case(NamedTuple):
    half: str
    group: str
    name: str
    bound: int | None = None


def listed(half: str, group: str) -> list[Case]:
    with TABLE.open(newline="") as file:
        cases = [Case(row[0], row[1], row[2], int(row[3]) if row[3] else None) for row in [*csv.reader(file)][1:]]
    return [case for case in cases if (case.half, case.group) == (half, group)]
