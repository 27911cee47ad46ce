"""Has this stream just changed? Screen each row, decide on the doubtful ones, place the change."""
