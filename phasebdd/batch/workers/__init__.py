"""The processes and clusters that run a batch's tasks."""
