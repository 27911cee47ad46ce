"""What changed, by how much, and in which variables."""
