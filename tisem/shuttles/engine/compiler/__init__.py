"""Turns the engine's Python into machine code, keeps that on disk, and calls it."""
