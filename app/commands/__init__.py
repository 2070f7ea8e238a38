"""One module a command. Each imports its libraries inside `run`, so that `--help` is instant."""
