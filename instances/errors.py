"""The one error that means "the user's input is wrong"."""


class InputError(ValueError):
    """Bad input. The message is one line that names the cause; commands print it and exit with status 2."""
