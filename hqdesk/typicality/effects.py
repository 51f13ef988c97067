"""The consequences and the stored reviews of a period, told for any event in it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Any

from hqdesk.core.progress import SILENT, Progress
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.consequences import Consequence, Consequences, Loss, consequences, losses
from hqdesk.typicality.events import Event
from hqdesk.typicality.text import METRIC, Amounts, ConsequenceRow, consequence_lines, summary


@dataclass(frozen=True, eq=False)
class Effects:
    consequences: Consequences | None
    """None if no day was wanted."""
    losses: dict[date, Loss]

    def loss(self, day: date) -> Loss:
        return self.losses.get(day, Loss())

    def lines(self, event: Event, amounts: Amounts = METRIC) -> list[ConsequenceRow]:
        """Plants are named if there are several."""
        table, found = self._of(event)
        cascade = table.cascade if len(set(event.plants)) > 1 else None
        return consequence_lines(found, [self.loss(day) for day in event.days], amounts, cascade)

    def text(self, event: Event) -> str:
        return summary(self.lines(event))

    def fields(self, event: Event) -> dict[str, Any]:
        """With the keys of `consequence` in `typicality --json`."""
        table, found = self._of(event)
        margin, buffer, ids = found.margin_m, found.buffer_h, table.cascade.ids
        reviewed = [each.mwh for each in map(self.loss, event.days) if each.state == "reviewed"]
        return {
            "plants": list(dict.fromkeys(event.plants)),
            "level_margin_m": margin and margin.value,
            "level_limit": margin and found.limit,
            "level_plant": margin and ids[margin.plant],
            "shortest_buffer_h": buffer and buffer.value,
            "suitable_buffer_h": found.least_buffer_h,
            "buffer_plant": buffer and ids[buffer.plant],
            "spill_m3": found.spill_m3,
            "review_loss_mwh": sum(reviewed) if reviewed else None,
            "days_reviewed": len(reviewed),
        }

    def _of(self, event: Event) -> tuple[Consequences, Consequence]:
        if self.consequences is None:
            raise LookupError(f"the consequences of {event.first} were not asked for")
        return self.consequences, self.consequences.of(event.plants, event.first, event.last)


def effects_of(
    workspace: Workspace, days: Collection[date], progress: Progress = SILENT
) -> Effects:
    """From the first of the days to the last."""
    if not days:
        return Effects(None, {})
    first, last = min(days), max(days)
    table = consequences(workspace, first, last, progress.part(0, 0.8))
    return Effects(table, losses(workspace, first, last, progress.part(0.8, 1)))
