"""Learn a hand or a new symbol from a few samples, on the device."""
