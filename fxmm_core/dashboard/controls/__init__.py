"""The components that pages are laid out from."""
