"""How a study came out."""

from enum import StrEnum

SIGNIFICANT = 0.05


def level(look: int) -> float:
    """Of the two-sided test. However often a study looks, the chance of a false gain then stays under 5% in all."""
    return SIGNIFICANT / look**2


class Verdict(StrEnum):
    GAIN = "gain"  # significantly faster on held-out cases
    NO_GAIN = "no_gain"  # held-out cases cannot tell the winner from the baseline
    SLOWER = "slower"  # significantly slower on held-out cases
    LOSES_LONGER = "loses_longer"  # what would be advised shows a loss on longer runs
    UNPROVEN = "unproven"  # the side that looks faster left runs unfinished
    TOO_FEW = "too_few"  # under five instances were held out
    THESE_ONLY = "these_only"  # the same, but fresh seeds confirm the gain on those
    PRESET = "preset"  # in the evaluation, a shipped preset beat what would otherwise be advised
    BASELINE = "baseline"  # no candidate beat the baseline in tuning
    NOT_HELD_OUT = "not_held_out"  # there is a winner, but nothing was set aside to test it on
    COMPARED = "compared"  # configurations were evaluated, and nothing was tuned
    UNFINISHED = "unfinished"

    @property
    def is_gain(self) -> bool:
        return self in (Verdict.GAIN, Verdict.THESE_ONLY, Verdict.NOT_HELD_OUT)
