"""What each plot shows, as data for the browser to draw."""
