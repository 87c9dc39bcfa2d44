"""From a scenario to its history, its starting state and its reference points."""
