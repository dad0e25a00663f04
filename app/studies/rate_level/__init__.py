"""The rate-level indication: a workers' compensation filing, from call data to class rates."""
