"""The Outlook page."""
