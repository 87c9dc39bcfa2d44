"""The app's two screens."""
