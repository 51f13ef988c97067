"""Finding measurements that cannot be right."""
