import math
from collections import Counter
from statistics import NormalDist

import pytest

from instances import Instance, load
from solver import Params
from solver.general.model import GeneralModel
from solver.native.jit import entry
from solver.params import HYBRID_STRATEGIES, PURE_STRATEGIES
from solver.search.ranking import SCORE_UNITS, best_choice
from solver.search.run import Run
from tests.solver.samples import PROBLEMS
from tests.solver.search.runs import PLAIN, finished, proof_case, start, steps, trace, verdict
from tests.solver.search.toys import EARLIER, LATER, next_node, pretend_selected, toy, toy_run

PAIR, TRIO, QUARTET = (toy(*[(0, 0)] * jobs) for jobs in (2, 3, 4))
DRAWS = 250
TOLERANCE = 0.1  # over three standard errors

PAPER = [{"strategy": strategy} for strategy in PURE_STRATEGIES] + [
    {"strategy": strategy, "epsilon": epsilon, "choice_rollback": rollback}
    for strategy in HYBRID_STRATEGIES
    for epsilon in (0.03, 0.1)
    for rollback in (True, False)
]


def shares_of_first_picks(instance, sums, picks=None, **changes):
    """For each job, how often its choice is taken first. `picks` says how often each was selected before."""
    tally = Counter()
    for seed in range(DRAWS):
        run = toy_run(instance, [[0, total] for total in sums], seed, choice_rollback=False, **changes)
        if picks:
            pretend_selected(run, picks)
        tally[next_node(run)[0][0]] += 1
    return [tally[job] / DRAWS for job in range(len(sums))]


def test_greedy_takes_the_lowest_sum_and_its_lower_branch():
    run = toy_run(TRIO, [[0.1, 0.9], [0.5, 0.3], [0.7, 0.8]])
    assert [next_node(run) for _ in range(3)] == [[(1, EARLIER)], [(0, LATER)], [(2, LATER)]]


@pytest.mark.parametrize(("weight", "job"), [(0.2, 1), (0.4, 0)])
def test_the_lower_branch_can_count_for_more(weight, job):
    """The ratings are 1.0 - 0.8 * weight and 0.8 - 0.2 * weight, which are equal at a third."""
    assert next_node(toy_run(PAIR, [[0.1, 0.9], [0.5, 0.3]], lower_branch_weight=weight))[0][0] == job


@pytest.mark.parametrize(("weight", "job"), [(0.13, 0), (0.16, 1)])
def test_a_narrow_domain_can_outweigh_a_rating(weight, job):
    """One task has 100 starts and the other 50, and 0.1 is 0.144 times the logarithm of 2."""
    assert next_node(toy_run(toy((0, 0), (25, 25)), [[0.4, 0.5], [0.5, 0.5]], width_weight=weight))[0][0] == job


@pytest.mark.parametrize(("weight", "job"), [(0.05, 0), (0.07, 1)])
def test_a_mode_with_little_room_for_its_duration_can_outweigh_a_rating(weight, job):
    """The jobs' modes have 90 starts for 11 and 61 for 40, and 0.1 is 0.06 times the logarithm of their ratio."""
    shop = Instance.flexible([[[(0, time), (1, time)]] for time in (11, 40)])
    run = Run(GeneralModel.of(shop), 100, PLAIN.replace(length_step_ratio=1000, mode_width_weight=weight), 0)
    choices = run.search.choices
    choices.ratings[:8], run.search.is_scored = [0.4, 0.5] * 2 + [0.5, 0.5] * 2, 0
    run.proceed(10**9, 1)
    assert choices.count == 4 and (choices.picks[:4].nonzero()[0] // 2).tolist() == [job]


@pytest.mark.slow
def test_the_ranking_follows_the_windows_of_undecided_modes():
    """Each edge may move by an eighth of the room before that is measured again."""
    params, lags = PLAIN.replace(mode_width_weight=1), []
    run = Run(GeneralModel.of(load("flex8x6_a25_v80_1")), 330, params, 0)
    ranking, rank = run.search.ranking, entry(best_choice, run.network.time_bits)
    for _ in steps(run, lambda: run.branches > 300):
        rank(ranking)
        kept = [own.copy() for own in (ranking.best, ranking.lows, ranking.highs)]
        ranking.highs[: 2 * run.search.domains.tasks] = 0
        rank(ranking)
        lags.append(abs((ranking.best >> 32) - (kept[0] >> 32)).max() / SCORE_UNITS)
        ranking.best[:], ranking.lows[:], ranking.highs[:] = kept
    assert len(lags) > 100 and 0 < max(lags) <= math.log(4 / 3) + 1e-6


@pytest.mark.parametrize(("step", "side"), [(30, EARLIER), (70, LATER)])
def test_at_equal_ratings_the_branch_that_cuts_more_goes_first(step, side):
    assert next_node(toy_run(PAIR, length_step_ratio=step))[0][1] == side


def test_ties_break_at_random():
    assert shares_of_first_picks(TRIO, [1, 1, 1]) == pytest.approx([1 / 3] * 3, abs=TOLERANCE)


@pytest.mark.parametrize(("strategy", "temperature"), [("boltzmann", 1), ("boltzmann", 0.001), ("b_greedy", 0.4)])
def test_boltzmann_weighs_a_choice_by_its_rating(strategy, temperature):
    weights = [math.exp(-rating / temperature) for rating in (0.7, 0, 2)]
    shares = shares_of_first_picks(TRIO, [0.7, 0, 2], strategy=strategy, epsilon=1, temperature=temperature)
    assert shares == pytest.approx([weight / sum(weights) for weight in weights], abs=TOLERANCE)


def test_epsilon_greedy_explores_uniformly():
    shares = shares_of_first_picks(TRIO, [3, 0, 9], strategy="epsilon_greedy", epsilon=0.6)
    assert shares == pytest.approx([0.2, 0.6, 0.2], abs=TOLERANCE)


@pytest.mark.parametrize(("strategy", "picks"), [("thompson", 0), ("t_greedy", 0), ("thompson", 24)])
def test_thompson_draws_around_each_rating_and_narrows_with_experience(strategy, picks):
    shares = shares_of_first_picks(PAIR, [0, 0.5], [picks, picks], strategy=strategy, epsilon=1)
    assert shares[0] == pytest.approx(NormalDist(0, math.sqrt(2 / (picks + 1))).cdf(0.5), abs=TOLERANCE)


@pytest.mark.parametrize("strategy", ["ucb1", "u_greedy"])
@pytest.mark.parametrize(("rating", "picks", "expected"), [(1.1, 4, 1), (1.3, 4, 0), (9, 0, 1)])
def test_ucb1_takes_the_lowest_rating_less_its_bonus(strategy, rating, picks, expected):
    """After 104 selections, a choice picked 4 times has a bonus 1.22 above that of one picked 100 times."""
    run = toy_run(PAIR, [[0, 0], [0, rating]], strategy=strategy, epsilon=1, choice_rollback=False)
    pretend_selected(run, [100, picks])
    assert next_node(run)[0][0] == expected


@pytest.mark.parametrize("strategy", HYBRID_STRATEGIES)
@pytest.mark.parametrize("epsilon", [0, 0.1, 0.4])
def test_epsilon_is_the_share_of_exploratory_picks(strategy, epsilon):
    params = PLAIN.replace(strategy=strategy, epsilon=epsilon, choice_rollback=False, initial_restart_limit=10**9)
    run = finished(*proof_case("rcpsp"), params, branches=4000)
    picks = run.branches / 2  # without probes or restarts, each leads to two branches
    assert run.statistics().exploratory_picks / picks == pytest.approx(epsilon, rel=0.25)
    assert run.statistics().rolled_back_share == (0 if epsilon else None)


def test_epsilon_decays_at_each_restart():
    params = PLAIN.replace(strategy="epsilon_greedy", epsilon=1, epsilon_decay=0.5, choice_rollback=False)
    run, shares = start(*proof_case("rcpsp"), params.replace(initial_restart_limit=500)), []
    for restart in (1, 2, 3):
        picks, branches, fails = run.statistics().exploratory_picks, run.branches, run.fails
        list(steps(run, until=lambda restart=restart: run.restarts == restart))
        descents = (run.branches - branches) - (run.fails - fails)
        shares.append((run.statistics().exploratory_picks - picks) / descents)
    assert shares == pytest.approx([1, 0.5, 0.25], abs=0.07)


def test_an_exploratory_pick_that_does_not_fail_is_rated_and_rolled_back():
    others = 0
    for seed in range(10):
        run = toy_run(PAIR, [[0, 1], [5, 6]], seed, strategy="epsilon_greedy", epsilon=1)
        rated = next_node(run)
        others += (1, LATER) in rated
        assert rated in ([(0, LATER), (0, EARLIER)], [(0, LATER), (1, LATER), (1, EARLIER)])
        assert run.statistics().rolled_back_share == 1
        assert {job for job, _ in next_node(run)} == {1}  # so the greedy choice was the one decided
    assert others


def test_an_exploratory_pick_that_fails_is_kept():
    assert 0.2 < finished(*proof_case("jssp"), Params()).statistics().rolled_back_share < 1


@pytest.mark.parametrize("size", [1, 2, 3, 9])
def test_strong_branching_probes_the_best_choices(size):
    run = toy_run(QUARTET, [[0, 4], [0, 1], [0, 3], [0, 2]], strong_branching_depth=1, strong_branching_size=size)
    assert next_node(run) == [(job, LATER) for job in sorted([1, 3, 2, 0][:size])]


@pytest.mark.parametrize(("depth", "probed"), [(0, [1, 1, 1]), (1, [4, 1, 1]), (2, [4, 3, 1])])
def test_strong_branching_ends_at_its_depth(depth, probed):
    run = toy_run(QUARTET, strong_branching_depth=depth)
    assert [len(next_node(run)) for _ in probed] == probed


@pytest.mark.parametrize("delay", [0, 1, 3])
def test_strong_branching_waits_for_so_many_restarts(delay):
    params = PLAIN.replace(strong_branching_depth=6, strong_branching_delay=delay, initial_restart_limit=5)
    run = start(*proof_case("jssp"), params)
    before = 0
    for _ in steps(run, until=lambda: False):
        if run.branches > before + 1:  # only probes add several in one step
            break
        before = run.branches
    assert (run.is_running, run.restarts) == (True, delay)


@pytest.mark.parametrize(("criterion", "taken"), [("left", 0), ("right", 1), ("both", 2)])
def test_the_criterion_names_the_branches_that_rank_the_candidates(criterion, taken):
    """Job 0 shrinks most by its later branch, job 1 by its earlier one, and job 2 by both together."""
    run = toy_run(
        toy((0, 2), (2, 0), (1, 1)), [[0, 1]] * 3, strong_branching_depth=2, strong_branching_criterion=criterion
    )
    next_node(run)
    assert {job for job, _ in next_node(run)} == {0, 1, 2} - {taken}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_papers_twenty_configurations_are_all_different_and_right(problem):
    instance, bound = proof_case(problem)
    traces = set()
    for changes in PAPER:
        params = Params.preset("enhanced", problem).replace(**changes)
        proof = finished(instance, bound, params)
        assert (verdict(instance, proof), verdict(instance, finished(instance, bound + 1, params))) == (False, True)
        traces.add(repr(trace(proof)))
    assert len(traces) == 20
