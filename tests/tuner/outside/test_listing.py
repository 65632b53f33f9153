"""Which instances of a list are held out."""

from collections import Counter

import pytest

from tuner.targets.outside.listing import Item, listing


def dealt(count):
    return listing([Item(str(place), str(place), place) for place in range(count)])


@pytest.mark.parametrize(("count", "held_out"), [(6, 0), (7, 0), (9, 0), (10, 5), (15, 5), (18, 6), (300, 100)])
def test_a_third_and_at_least_five_are_held_out_but_never_most(count, held_out):
    assert sum(item.split == "eval" for item in dealt(count).entries) == held_out


@pytest.mark.parametrize("classes", [2, 3, 4, 5, 6, 9])
@pytest.mark.parametrize("each", [6, 9, 20])
def test_no_class_is_mostly_held_out_whether_they_come_in_turn_or_sorted(classes, each):
    places = [item.value for item in dealt(classes * each).entries if item.split == "eval"]
    for held_out in (Counter(place % classes for place in places), Counter(place // each for place in places)):
        assert max(held_out.values()) <= 0.6 * each and (len(held_out) == classes or classes > 5)


def test_a_stored_study_keeps_its_split():
    rows = [{"fingerprint": str(place), "split": "eval" if place % 2 else "dev"} for place in range(6)]
    then = listing([Item(str(place), str(place), place, split=row["split"]) for place, row in enumerate(rows)])
    assert dealt(6).identities({"rows": rows}) == then.identities(None) != dealt(6).identities(None)
