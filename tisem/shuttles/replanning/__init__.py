"""The rest of a night after news, with as few drivers' cards changed as can be."""
