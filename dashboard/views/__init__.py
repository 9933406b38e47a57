"""One viewer for each part of the page."""
