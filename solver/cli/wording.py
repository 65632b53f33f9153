"""How the help and the manual spell a parameter and its values."""

from solver.declaration import Parameter, Value


def flags(parameter: Parameter) -> tuple[str, str]:
    """Ours, and OptalCP's. Where OptalCP has no such parameter, the second is spelled as it would be there."""
    return parameter.flag, "--" + (parameter.optalcp or "fds" + parameter.name.title().replace("_", ""))


def accepted_values(parameter: Parameter) -> str:
    if parameter.legal:
        return span(parameter.legal)
    return ", ".join(parameter.options or ("true", "false"))


def span(ends: tuple[float, float]) -> str:
    return " to ".join(map(spelled, ends))


def spelled(value: Value) -> str:
    """As one would type it."""
    return str(value).lower() if isinstance(value, bool | str) else f"{value:.12g}".replace("e+", "e")
