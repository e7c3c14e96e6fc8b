"""Parts that boards share."""
