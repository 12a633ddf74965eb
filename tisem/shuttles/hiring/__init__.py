"""The two stages of a sizing: vehicles committed for every crowd, and extras for each."""
