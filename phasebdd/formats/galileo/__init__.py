"""The Galileo text format of fault trees."""
