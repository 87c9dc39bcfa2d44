"""From the true population to the data that procedures see."""
