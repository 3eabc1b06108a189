"""Pictures from files and arrays, and an owner's tables."""
