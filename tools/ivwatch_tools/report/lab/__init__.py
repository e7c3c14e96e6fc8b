"""The laboratory methods' page and plots. Matplotlib loads only when one is asked for."""
