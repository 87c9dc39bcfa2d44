"""What scripts, the commands and the app all call."""
