"""Comparing the values of a model's objective, which may be zero or negative."""

NO_RESULT = 1e30  # the cost of a run that ends with no solution, or with no bound


def relative_difference(value: float, other: float) -> float:
    """As a share of the larger of the two, as a solver states its gap. So it lies between -1 and 1."""
    size = max(abs(value), abs(other))
    return min(max((value - other) / size, -1), 1) if size else 0.0
