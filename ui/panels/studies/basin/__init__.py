"""The compensation basin tab."""
