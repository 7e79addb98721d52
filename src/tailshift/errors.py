"""Errors that the user can act on. The command line prints them as one message, without a traceback."""


class TailshiftError(Exception):
    """A failure whose message names the cause and the remedy."""


class InputError(TailshiftError, ValueError):
    """A file, setting or argument cannot be used as it is."""
