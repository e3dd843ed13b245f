"""A table of tickets in, the faults as of a date out."""
