"""Read a line: its characters, their boxes and their candidates."""
