"""Each kind of job's request and result, and in `table` the list of them all."""
