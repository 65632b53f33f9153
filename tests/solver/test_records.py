from solver.native.records import Fixed, Record


class Counter(Record):
    count: int = 7
    share: float = 0.5
    limit: Fixed


def test_a_number_starts_at_its_declared_default_unless_it_is_given():
    plain, given = Counter(), Counter(count=0, limit=3)
    assert (plain.count, plain.share, plain.limit) == (7, 0.5, 0)
    assert (given.count, given.share, given.limit) == (0, 0.5, 3)
