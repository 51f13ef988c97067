"""Draws the program's icon as the ICO file that Windows wants. Needs HQ Desk's packages."""

import sys

from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

from hqdesk.core.paths import resource

if __name__ == "__main__":
    reader = QImageReader(str(resource("icons/hqdesk.svg")))
    reader.setScaledSize(QSize(256, 256))
    if not reader.read().save(sys.argv[1]):
        sys.exit(f"{sys.argv[1]} could not be written")
