"""Each input as one object, and the tasks that join control, diagnosis and the power model."""
