"""Charts: what one shows (plot), its axes, its Altair form, and its SVG."""
