"""The times of all vehicles together, as they share bays, roads and queues of people."""
