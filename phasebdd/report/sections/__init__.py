"""What the HTML report says, section by section."""
