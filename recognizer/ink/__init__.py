"""Ink as 16 levels, and its connected components."""
