"""The reserve review and the industry screen."""
