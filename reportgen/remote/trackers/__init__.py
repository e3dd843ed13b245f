"""Connectors that download a tracker's tickets and releases into a snapshot."""
