"""CBC and HiGHS behind one interface, each run as a process that can be stopped."""
