"""The outages that were entered in a workspace. Every change is a new document."""

from hqdesk.network.outage import Outage
from hqdesk.storage.documents import Documents, DocumentType

OUTAGES = DocumentType[Outage]("outage", Outage, format=1)


def stored_outages(documents: Documents) -> tuple[Outage, ...]:
    """Each as it was last changed, by number. Withdrawn ones are among them."""
    return tuple({each.number: each for each in OUTAGES.recent(documents)}.values())
