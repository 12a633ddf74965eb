"""The rest of an event after news, with as few drivers' cards changed as can be."""
