from instances.gaps import NO_RESULT, relative_difference


def test_differences_are_shares_of_the_larger_value():
    pairs = [(90, 100), (-100, -90), (0, 0), (3, 0), (-5, 5), (NO_RESULT, -7), (NO_RESULT, NO_RESULT)]
    assert [relative_difference(*pair) for pair in pairs] == [-0.1, -0.1, 0, 1, -1, 1, 0]
