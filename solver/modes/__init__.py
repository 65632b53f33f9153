"""The questions that the solver answers, each built from searches for a schedule within a bound."""
