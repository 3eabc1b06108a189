"""Find a card in a picture, and straighten it."""
