"""From other tools' files to a study."""
