"""The two stages of a sizing: which vehicles to hire, and which to keep on call."""
