"""Has this stream just changed? Screen each row, decide on those that pass, place the change."""
