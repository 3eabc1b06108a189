"""Which way up the writing lies."""
