"""Steps that several kinds take."""
