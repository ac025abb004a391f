"""What the main dashboard shows while the sliders move and just after."""
