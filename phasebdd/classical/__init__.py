"""The methods that the diagram is compared with."""
