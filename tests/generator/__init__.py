"""Valid studies that cross the features, one for each seed. A new feature joins them here."""

from generator.drafts import Draft, Wishes
from generator.studies import generate, over_studies

__all__ = ["Draft", "Wishes", "generate", "over_studies"]
