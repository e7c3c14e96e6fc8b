"""The fleet page's speed, the collector's memory and the database's size."""
