"""Forms, built from the engine's parameter models."""
