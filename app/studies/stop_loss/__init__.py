"""The `stop-loss` study: monitoring and reserving medical stop-loss business by underwriting month."""
