"""A file of any format in, a table of text out."""
