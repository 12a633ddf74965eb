"""What a process needs around its work: settings, logs, and care of its children."""
