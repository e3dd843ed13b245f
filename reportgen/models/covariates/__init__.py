"""Failure counts against test effort: detection models, the trend per unit of effort, and plans."""
