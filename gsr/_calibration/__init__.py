"""How large is too large? Simulate paths, keep their largest ratios, take quantiles."""
