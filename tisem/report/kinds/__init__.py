"""How each kind of job is shown: one file for each, which ends in its REPORT."""
