"""The data a study runs on, as plain frozen values that every layer shares."""
