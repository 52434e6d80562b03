"""The failure that is the user's to mend."""


class InputError(Exception):
    """Bad input. The message names the cause and the remedy, and is shown without a traceback."""
