"""Asking the optional line model about a doubted line."""
