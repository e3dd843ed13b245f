"""What a table's columns are for, and their cells as numbers, dates and names."""
