"""The tables that the engine reads and writes, and the small tools that all its parts use."""
