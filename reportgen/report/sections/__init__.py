"""One module per question: its answer in words, and its evidence."""
