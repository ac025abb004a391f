"""The private routes under `/_fxmm` that the app's own scripts call."""
