"""The manual: the pages under `docs/`, read for showing and searching."""
