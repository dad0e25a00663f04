"""The filing's exhibits, each figure with its formula."""
