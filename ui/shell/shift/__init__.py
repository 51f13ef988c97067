"""The Shift and Practice menus, and the dialogs that they open."""
