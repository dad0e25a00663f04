"""Many books at once: the calibrated method, back-tests and the screen."""
