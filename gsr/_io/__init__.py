"""Files, dates and frames become one clean table. Nothing here is about change points."""
