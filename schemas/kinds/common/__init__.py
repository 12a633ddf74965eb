"""The parts of requests and results that several kinds share."""
