"""The `durational` study: a health block's loss ratios by policy duration, past and projected."""
