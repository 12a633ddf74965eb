"""Apart from the settings, so that a command which reads none need not import them."""


class SettingsError(ValueError):
    """A setting cannot be used. The message names it, and never repeats a secret."""
