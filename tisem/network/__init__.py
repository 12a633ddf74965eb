"""Road networks: finding routes on them, and reading them from agencies' files."""
