"""A compensation basin below a peaking plant: one ideal day, its factors, and a real record."""
