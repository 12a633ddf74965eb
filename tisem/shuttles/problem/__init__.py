"""From the records of a task to numbers and arrays. Plain Python, with no search."""
