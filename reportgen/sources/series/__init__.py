"""Fault counts, times between failures, and porting logs."""
