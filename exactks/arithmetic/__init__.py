"""Exact inputs, enclosures, number systems and the raising of precision."""
