"""Synthesis, data sets, fitting and measuring. Private. Only this package may import the training extra."""
