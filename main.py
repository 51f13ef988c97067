"""Starts HQ Desk from a checkout, after setting it up if need be."""

import sys

from installer.start import start

if __name__ == "__main__":
    sys.exit(start(sys.argv[1:]))
