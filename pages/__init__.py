"""One thin file a page. Dash finds them by their call to register the page."""
