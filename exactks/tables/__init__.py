"""Generating, storing and re-checking certified tables."""
