"""Linear models that say what no schedule can beat, and where to look for a good one."""
