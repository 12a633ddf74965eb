"""The two stages of hiring: vehicles committed for every crowd, and extras for each."""
