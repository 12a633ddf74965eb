"""The search for trips with several stops, by ruin and recreate."""
