"""One module per question: a history and settings in, a result or a reason out."""
