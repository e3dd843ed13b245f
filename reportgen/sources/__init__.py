"""Files in, one tidy fault history out."""
