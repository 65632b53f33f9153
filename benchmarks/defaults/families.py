"""For each class, the families that the default is tuned on, and others that it is judged on."""

from typing import NamedTuple


class Families(NamedTuple):
    solves: str  # most members take from some hundredths of a second to some seconds
    proofs: str  # their members are too hard to solve


TUNED_ON = {
    "jssp": Families("12x9s3d1 17x13s1d1 13x13s1d30 13x12s2d1 12x10s10d1", "22x18s1d1 21x16s2d1 24x20s1d30"),
    "rcpsp": Families(
        "gen30_c15_f100_s10 gen60_c18_f50_s10 gen60_c21_f75_s40 gen60_c15_f50_s20",
        "gen60_c18_f100_s20 gen90_c21_f75_s20 gen120_c15_f50_s20",
    ),
    "flexible": Families(
        "flex11x8_a15_v0 flex9x8_a18_v50 setups10x7_a12_f4_s40 setups10x7_a10_f0_s30 "
        "assembly16x9_a14 nowait11x6_a10_w0",
        "flex20x15_a15_v30 setups18x12_a12_f4_s40 nowait20x8_a10_w20",
    ),
    "openshop": Families("open7x7_e1 open8x7_e1 open8x8_e1", "open10x10_e1 open10x9_e1 open11x11_e1"),
    "multimode": Families(
        "modes24_m3_s10_n50 modes30_m3_s25_n50 modes36_m2_s25_n50 modes36_m3_s25_n25",
        "modes60_m3_s10_n50 modes70_m3_s25_n50 modes80_m2_s15_n30",
    ),
    "timelags": Families(
        "lags40_s10_x10 lags44_s25_x30 lags50_s25_x40 lags50_s10_x50", "lags80_s10_x10 lags90_s25_x30 lags100_s15_x50"
    ),
    "weighted": Families(
        "due9x9_a10_t130 due11x6_a10_t150 due8x7_a15_t120 plant9x3_k2_f2_t130_p70 total_flow_time:due9x7_a10_t130 "
        "max_tardiness:due16x12_a10_t130 late_jobs:due20x10_a10_t160",
        "due14x10_a10_t130 total_flow_time:due13x10_a10_t130 due14x8_a15_t120",
    ),
}
JUDGED_ON = {
    "jssp": Families("12x12s3d1 16x15s1d1 14x12s1d20 14x8s2d10", "23x19s1d1 22x18s3d1 26x22s1d20"),
    "rcpsp": Families(
        "gen30_c18_f100_s30 gen60_c21_f50_s10 gen60_c15_f75_s40 gen90_c18_f50_s30",
        "gen60_c15_f75_s10 gen90_c18_f100_s30 gen120_c21_f50_s10",
    ),
    "flexible": Families(
        "flex12x7_a22_v100 setups11x6_a13_f5_s30 centres16x7_k2 nowait10x6_a15_w30",
        "flex18x12_a20_v100 setups16x10_a10_f0_s50 nowait16x10_a15_w0",
    ),
    "openshop": Families("open7x8_e1 open9x8_e1", "open9x10_e1 open11x10_e1 open12x12_e1"),
    "multimode": Families(
        "modes38_m3_s30_n40 modes28_m4_s20_n40 modes36_m2_s10_n70",
        "modes50_m4_s20_n40 modes90_m2_s20_n60 modes64_m3_s15_n70",
    ),
    "timelags": Families(
        "lags48_s30_x20 lags42_s15_x25 lags56_s20_x60", "lags70_s15_x20 lags110_s30_x10 lags90_s10_x40"
    ),
    "weighted": Families(
        "due10x8_a10_t120 due10x6_a20_t130 total_flow_time:due8x8_a12_t130 plant11x3_k2_f3_t120_p50",
        "due16x8_a10_t150 due12x12_a12_t110 total_flow_time:due14x6_a10_t130",
    ),
}
