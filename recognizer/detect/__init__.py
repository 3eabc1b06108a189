"""Find the lines of writing on a sheet."""
