"""From ink to lines and characters. Private."""
