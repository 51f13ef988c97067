"""How gently a plant should treat the river below it."""

from dataclasses import dataclass
from typing import Annotated

from annotated_types import Ge

from hqdesk.core.schema import stored
from hqdesk.network.validation import NotNegative, Part, Positive, require_below


@stored(
    "min_flow_m3s max_flow_m3s max_surge_ratio max_flow_range_m3s max_relative_range "
    "max_flow_change_m3s_per_h max_level_range_m max_level_change_m_per_h"
)
@dataclass(frozen=True)
class PeakingTargets(Part):
    """For each local day. The flow is the whole outflow, and the level is the tailwater.

    Unlike a limit, a target binds a schedule only if the operator says so.
    """

    min_flow_m3s: NotNegative | None = None
    max_flow_m3s: Positive | None = None
    max_surge_ratio: Annotated[float, Ge(1)] | None = None
    """The highest flow over the lowest."""
    max_flow_range_m3s: Positive | None = None
    max_relative_range: Positive | None = None
    """The range of the flow over its mean."""
    max_flow_change_m3s_per_h: Positive | None = None
    max_level_range_m: Positive | None = None
    max_level_change_m_per_h: Positive | None = None

    def __post_init__(self) -> None:
        require_below("min_flow_m3s", self.min_flow_m3s, "max_flow_m3s", self.max_flow_m3s)

    @property
    def given(self) -> dict[str, float]:
        """By field, those that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}
