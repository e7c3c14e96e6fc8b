"""The error that the command line reports as one line and exit code 2."""


class InputError(ValueError):
    """The user's file or option is wrong. The message names the place and the cause."""
