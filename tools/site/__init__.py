"""The website: Sphinx extensions for its links, buttons and old addresses."""
