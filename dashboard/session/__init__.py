"""One visitor's state and work. Nothing here needs a browser, or knows of widgets."""
