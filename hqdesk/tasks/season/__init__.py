"""The season policy and the backup rule, on a workspace or a file."""
