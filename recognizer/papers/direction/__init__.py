"""`direction` and `direction-tree`: Izui, chapters 3 and 4."""
