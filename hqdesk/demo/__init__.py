"""The made-up river and its generated history.

Every random stream is seeded by name and used causally, so a longer history begins with exactly
the values of a shorter one. That is what lets a later start extend it.
"""
