"""What a manifest may say, and how projects are found. Imports nothing heavy."""
