"""Results in; sentences, charts, HTML, PDF and CSV out."""
