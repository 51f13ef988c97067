"""The Outlook page's tab for sell or hold."""
