"""Collection from many boards: the database, the way readings reach it, and MQTT."""
