"""The Dash app: its factory, its scenario, its controls and the routes that feed its charts."""
