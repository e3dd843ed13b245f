"""Versions, their order and their series: one answer to "which release is this?"."""
