"""Units, currency codes and pairs."""
