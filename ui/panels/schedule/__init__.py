"""The Schedule page: a spreadsheet that knows the river."""
