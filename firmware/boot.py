import drivers.safe_boot  # ivwatch: switches the stage off after a reset. Keep this line first.
