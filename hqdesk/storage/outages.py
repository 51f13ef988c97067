"""The outages that were entered in a workspace. Every change is a new document."""

import math

from hqdesk.network.outage import Outage
from hqdesk.storage.documents import Documents, DocumentType

OUTAGES = DocumentType[Outage]("outage", Outage, format=1)


def stored_outages(documents: Documents, before: float = math.inf) -> tuple[Outage, ...]:
    """Each as it was last changed `before` the document of that id. Withdrawn ones too."""
    records = (each for each in reversed(documents.recent(OUTAGES.kind, -1)) if each.id < before)
    return tuple({each.number: each for each in map(OUTAGES.read, records)}.values())
