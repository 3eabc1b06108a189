"""Commented profiles, and the config.txt fragment for each board. Data only."""
