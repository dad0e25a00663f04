"""One package per study kind: its tables, its assumptions and its run."""
