"""The layers that every network runs on."""
