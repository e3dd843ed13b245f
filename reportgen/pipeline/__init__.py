"""Runs the steps for every project, caches them, and publishes the site."""
