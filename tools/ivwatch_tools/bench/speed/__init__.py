"""Speed beside other libraries, and a long run on a small heap."""
