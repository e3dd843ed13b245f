"""Readers of lock files and SBOMs."""
