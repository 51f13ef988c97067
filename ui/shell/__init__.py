"""What surrounds the pages: navigation, header, menus, dialogs and the status strip."""
