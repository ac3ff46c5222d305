"""The items of a model. Fields are named as the keys of a file, and numbers are in its `time_unit`."""
