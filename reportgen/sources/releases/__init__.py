"""Release lists and version numbers."""
