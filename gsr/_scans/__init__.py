"""The centred and the multiscale scan, and the running sums that make them quick."""
