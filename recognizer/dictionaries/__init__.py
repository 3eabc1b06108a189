"""The shipped data files and their container format. Private."""
