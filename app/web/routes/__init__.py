"""Each module's `router` is served, and its `STUDY_PAGES` and `NAVIGATION` join the menus."""
