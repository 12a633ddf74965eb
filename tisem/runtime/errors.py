"""Errors that a command reports. They stand apart so that it can import them at no cost."""


class SettingsError(ValueError):
    """A setting cannot be used. The message names it, and never repeats a secret."""


class StoppedBeforeSearchError(Exception):
    """A job was told to stop before its search could begin, so it has no answer to keep."""
