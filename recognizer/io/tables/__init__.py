"""An owner's tables, typed or saved from a spreadsheet."""
