import pytest

from instances import InputError
from tuner.targets.outside.expressions import Expression, plain_number

VALUES = {"mode": "x1", "level": "2", "n": 5, "rate": 0.25, "tiny": "0.0001", "flag": True, "a.b": 3}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('mode == "x1" & n > 4', True),
        ("mode != 'x1' | rate <= 0.2", False),
        ("level %in% c(1, 2, 3)", True),
        ("level == 2.0", True),
        ("level > 10", True),  # R compares the two as words
        ("tiny %in% c(0.0001)", False),  # and writes this number as 1e-04
        ("!mode %in% c('x2')", True),
        ("!(n == 5) || a.b >= 3L", True),
        ("n %in% 1:5 && n %% 2 == 1", True),
        ("-2^2 + n * 2 - 1 / 4", 5.75),
        ("2^3^2", 512),
        ("min(n, 10) + max(1, round(rate * 10)) + ceiling(rate) + trunc(-1.5)", 7),
        ("as.numeric(level) * 2", 4),
        ("as.numeric(mode) > 1", None),
        ("is.na(as.integer(mode)) & as.integer('2.7') == 2", True),
        ("absent == 1", None),
        ("absent == 1 | n == 5", True),
        ("absent == 1 & n == 4", False),
        ("absent %in% c(1)", False),
        ("is.na(absent)", True),
        ("flag == TRUE & T", True),
        ('mode in ("x1", "x2") and not flag', False),
        ('mode not in ["x2"] or False', True),
        ('file.path("a", paste0("b", 1))', "a/b1"),
        ('"and" == "and"', True),
    ],
)
def test_it_means_what_it_does_in_r(text, expected):
    assert Expression(text).value(VALUES) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('system("touch x")', "the function system is not supported"),
        ("__import__('os')", "the function __import__ is not supported"),
        ("mode = 'x'", "equality is written =="),
        ("n > ", "expected a value"),
        ("(n > 1", r"expected \)"),
        ("n 1", "expected the end"),
        ("a$b", r"\$ is not supported"),
        ("(" * 500 + "1" + ")" * 500, "nested too deeply"),
        ("1" + "+1" * 5000, "nested too deeply"),
    ],
)
def test_anything_else_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Expression(text)


def test_numbers_are_written_with_no_exponent():
    assert [plain_number(n) for n in (1e-05, 2.0, 100000.0, 0.1 + 0.2, 7)] == ["0.00001", "2", "100000", "0.3", "7"]
