"""The store: models, connections and migrations."""
