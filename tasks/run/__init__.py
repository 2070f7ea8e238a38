"""The steps of a scoring run. Each reads and writes files in the run's folder."""
