"""What is likely to be written: character bigrams, and lists of words."""
