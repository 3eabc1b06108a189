"""Fit the line detector and the line recogniser to synthetic pages."""
