"""From a picture to 16-level ink. Private."""
