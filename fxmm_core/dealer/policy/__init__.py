"""From a value function to quotes, hedge rates and the internalization region."""
