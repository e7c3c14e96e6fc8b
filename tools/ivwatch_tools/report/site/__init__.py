"""The site report and its table: every string of one visit, ranked."""
