"""Values as people state them, and the numbers that they come to."""
