"""Life laws, one to a file. A law is registered by its field in `items.components.Component`."""
