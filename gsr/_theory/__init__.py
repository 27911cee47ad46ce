"""The mathematics of the chapters: spanning distances, their laws, and power."""
