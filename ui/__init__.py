"""HQ Desk's window. All Qt code is here; its modules import each other relatively."""
