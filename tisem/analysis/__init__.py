"""One module for each question a user can ask, from request records to result records."""
