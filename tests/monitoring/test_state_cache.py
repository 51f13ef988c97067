from dataclasses import replace

from hqdesk.core.readings import Reading
from hqdesk.monitoring.inputs import Quality
from hqdesk.monitoring.state_cache import StateCache
from tests.chains import chain


def test_between_samples_the_state_only_ages_and_still_goes_stale(tmp_path):
    workspace = chain(tmp_path, ["Falls"])
    state_cache, now = StateCache(workspace), workspace.measured_span()[1] + 30
    values = {"P0.forebay": 11.0, "P0.turbine_flow": 120.0, "P0.spill": 0.0}
    readings = {name: (Reading(now, value),) for name, value in values.items()}
    first = state_cache.present(now, readings)
    aged = state_cache.present(now + 8, dict(readings))
    assert aged.trace is first.trace
    assert (first.age_s, aged.age_s) == (0, 8)

    risen = readings | {"P0.forebay": (replace(readings["P0.forebay"][0], value=11.1),)}
    assert state_cache.present(now + 9, risen).plants[0].forebay_m == 11.1
    assert state_cache.present(now + 5, risen).time == now + 5  # the clock was set back
    later = [state_cache.present(now + seconds, risen) for seconds in range(6, 72, 2)]
    assert later[25].plants[0].trouble is None
    assert later[-1].plants[0].trouble.quality is Quality.STALE
