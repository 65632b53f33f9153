import pytest

from dashboards import Verdict, answer
from dashboards.wording import duration
from solver import Params
from tests.dashboards import sample

SEARCH = ("stages", "responses", "interactions", "evidence", "agreement", "winner", "importance", "ablation")


def answers(**options):
    return answer(sample.tables(sample.findings(**options)))


def test_a_real_gain_is_given_with_its_interval_its_sample_and_its_cause():
    said = answers()
    assert said.headline == "The new settings are 1.25× as fast"
    assert "95% interval 1.15× to 1.35×" in said.speed
    assert said.trust.startswith("Yes")
    assert "6 instances that tuning never saw (t-test p < 0.001, Wilcoxon p = 0.030)" in said.trust
    assert said.why == (
        "The gain came from changing length_step_ratio from 0.7 to 0.45 (1.25×) and strategy from b_greedy to t_greedy "
        "(1.08×). Over their whole ranges, bad values included, the result varies most with length_step_ratio (60%) "
        "and strategy (30%)."
    )


@pytest.mark.parametrize(
    ("options", "verdict", "headline"),
    [
        ({"verdict": "no_difference", "speedup": 1.08}, Verdict.NO_GAIN, "No gain was confirmed"),
        ({"verdict": "unproven", "speedup": 30}, Verdict.UNPROVEN, "No gain was confirmed"),
        ({"verdict": "slower", "speedup": 0.8}, Verdict.SLOWER, "Keep “enhanced”: this study's settings were slower"),
        ({"verdict": "too_few"}, Verdict.TOO_FEW, "Too few held-out instances to tell"),
        ({"improved": False}, Verdict.BASELINE, "Keep “enhanced”: tuning found nothing faster"),
        ({"held_out": False}, Verdict.NOT_HELD_OUT, "Tuned, but not tested on unseen instances"),
        ({"without": ["evaluation"]}, Verdict.UNFINISHED, "This study is not finished"),
        ({"without": [*SEARCH, "cases", "evaluation"]}, Verdict.UNFINISHED, "This study is not finished"),
    ],
)
def test_no_other_outcome_claims_a_gain(options, verdict, headline):
    said = answers(**options)
    assert (said.verdict, said.headline) == (verdict, headline)
    assert not said.trust.startswith("Yes")
    assert "nan" not in repr(said).lower()


@pytest.mark.parametrize("verdict", ["faster", "slower", "no_difference", "unproven"])
def test_instances_that_were_not_held_out_are_never_called_unseen(verdict):
    said = answers(held_out=False, verdict=verdict)
    assert "never saw" not in repr(said)
    assert "used for tuning" in said.speed


def test_one_lucky_case_does_not_pass_for_the_usual_gain():
    found = sample.findings(speedup=2.1)
    for run in found["evaluation"]["runs"]:
        run["seconds"] = {"ta01": 0.02, "ta02": 1.1}.get(run["instance"], 0.8) if run["configuration"] == "tuned" else 1
    assert answer(sample.tables(found)).speed.endswith("Faster on 5 of 6 cases; median 1.25×.")


def test_a_saving_within_the_noise_and_a_change_that_was_left_out_are_called_so():
    found = sample.findings()
    found["winner"]["dropped"] = {"epsilon": 0.3}
    for step in found["ablation"]:
        step["low"] = 0.9
    assert answer(sample.tables(found)).why.startswith(
        "No single change stands out from the noise. Changes to epsilon showed no gain, and were left out."
    )


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(0, "0 s"), (0.0073, "7.3 ms"), (0.251, "0.25 s"), (1.006, "1 s"), (89, "89 s"), (9e3, "2.5 h")],
)
def test_durations_read_naturally(seconds, words):
    assert duration(seconds) == words


def test_noise_is_not_explained():
    assert "came from" not in answers(verdict="no_difference").why
    assert answers(improved=False).why.startswith("Over their whole ranges")
    assert "use_nogoods" not in answers().why


def test_a_winner_is_not_credited_with_an_earlier_winners_evaluation():
    found = sample.findings()
    found["winner"]["params"] = found["winner"]["params"] | {"epsilon": 0.2}
    tables = sample.tables(found)
    assert answer(tables).verdict == Verdict.UNFINISHED
    assert tables["evaluation"].empty


def test_an_evaluation_without_tuning_names_what_beat_the_baseline():
    found = sample.findings(without=SEARCH)
    found["evaluation"] |= {"winner": None, "headline": None}
    said = answer(sample.tables(found))
    assert said.verdict == Verdict.COMPARED
    assert said.speed == "Significantly faster than “enhanced”: “tuned” (1.25×)."


def test_weak_evidence_is_pointed_out():
    found = sample.findings()
    assert len(answer(sample.tables(found)).cautions) == 1
    found["evaluation"]["runs"][0]["status"] = "capped"
    found["evaluation"]["headline"] |= {"unit": "run", "p_wilcoxon": 0.0625}
    cautions = " ".join(answer(sample.tables(found)).cautions)
    assert "1 of 24 runs did not finish" in cautions
    assert "one of the two tests" in cautions
    assert "these instances only" in cautions


def test_too_few_runs_for_an_interval_are_said_in_words():
    found = sample.findings(verdict="no_difference")
    found["evaluation"]["headline"] |= dict.fromkeys(["low", "high", "p_t_test", "p_wilcoxon"])
    said = answer(sample.tables(found))
    assert "too few" in said.speed
    assert "too few" in said.trust


@pytest.mark.parametrize(
    ("options", "flags"),
    [({}, sample.FLAGS), ({"verdict": "slower"}, "--preset enhanced"), ({"without": ["winner"]}, "--preset enhanced")],
)
def test_the_command_runs_what_is_recommended(options, flags):
    summary = sample.tables(sample.findings(**options))["summary"]
    assert summary.at[0, "command"] == f"python -m solver ta06 --bound 1200 {flags}"


def test_the_command_names_one_instance_of_a_file_whatever_the_file_is_called():
    found = sample.findings(improved=False)
    found["cases"]["rows"][-1] |= {"source": "-my shops.txt", "position": 3}
    command = sample.tables(found)["summary"].at[0, "command"]
    assert command == "python -m solver './-my shops.txt' --instance 3 --bound 1200 --preset enhanced"


def test_the_command_for_an_adjusted_baseline_starts_from_the_nearest_preset():
    found = sample.findings(without=["winner"])
    params = Params.preset("original", "jssp").replace(temperature=0.5).to_dict()
    found["setup"] |= {"baseline": "original (adjusted)", "baseline_params": params}
    assert sample.tables(found)["summary"].at[0, "command"].endswith("1200 --preset original --temperature 0.5")


def test_before_tuning_the_key_parameters_are_the_best_guess_at_why():
    said = answers(without=["winner", "importance", "ablation", "evaluation"])
    assert said.why == "Not known yet. The evidence so far points to strategy."
