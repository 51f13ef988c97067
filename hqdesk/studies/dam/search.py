"""The search for one dam's policies, and their test on years that it did not see."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.errors import InputError
from hqdesk.core.pareto import pareto_layers
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.schema import stored
from hqdesk.studies.dam.design import Dam
from hqdesk.studies.dam.evolution import Evolution, evolve, front, scaled
from hqdesk.studies.dam.indicators import INDICATORS, Scores, costs, scores
from hqdesk.studies.dam.policy import EXTREMES, standard_policies
from hqdesk.studies.dam.reservoir import WARM_UP_DAYS, DamOperation, operate
from hqdesk.studies.dam.settings import DamSettings
from hqdesk.studies.dam.site import YEAR_DAYS, Site

COMPROMISE = "compromise"
_LEAST_SEARCHED_DAYS = 300


@stored("policies searched left_out")
@dataclass(frozen=True, eq=False)
class Trial:
    """Policies with their indicators on the searched days, and on those left out if any were."""

    policies: Floats
    searched: Scores
    left_out: Scores | None


@stored("dam objectives searched_days evolution front standard")
@dataclass(frozen=True, eq=False)
class Search:
    dam: Dam
    objectives: tuple[str, ...]
    searched_days: int
    """The site's first days. The rest were left out."""
    evolution: Evolution
    front: Trial
    standard: Trial

    @cached_property
    def chosen(self) -> dict[str, int]:
        """Places on the front: nearest to the best of everything, and best by each objective."""
        points = scaled(costs(self.front.searched, self.objectives))
        best = {key: int(points[:, n].argmin()) for n, key in enumerate(self.objectives)}
        return {COMPROMISE: int(np.linalg.norm(points, axis=1).argmin()), **best}

    @cached_property
    def still_unbeaten(self) -> Bools | None:
        """Which policies of the front no other one of it beats on the days left out."""
        left_out = self.front.left_out
        return None if left_out is None else pareto_layers(costs(left_out, self.objectives)) == 1

    def shortlist(self) -> dict[str, tuple[Trial, int]]:
        """The chosen policies and the standard one, by name, each with its place in its trial."""
        names = {key: f"Best {INDICATORS[key].label.lower()}" for key in self.objectives}
        chosen = {names.get(key, "Compromise"): (self.front, n) for key, n in self.chosen.items()}
        return chosen | {"Standard": (self.standard, 0)}


def searched_days(site: Site, left_out_years: int | None) -> int:
    """The last years are left out: by default a quarter of them, if enough remain."""
    years = len(site.ordinals) / YEAR_DAYS
    wanted = max(round(years / 4), 1) if left_out_years is None else left_out_years
    last = site.ordinals[-1] - round(wanted * YEAR_DAYS)
    count = int(np.searchsorted(site.ordinals, last, "right"))
    if count >= _LEAST_SEARCHED_DAYS:
        return count
    if left_out_years:
        raise InputError(
            f"Leaving out {left_out_years} of the record's {years:.1f} years "
            "leaves too little to search on."
        )
    return len(site.ordinals)


def standard_policy(dam: Dam, site: Site, progress: Progress = SILENT) -> Floats:
    """(1, 3): of the standard policies, the most reliable, and then the one with most power."""
    policies, keys = standard_policies(), ("mean_power_mw", "reliability_percent")
    found = scores(operate(dam, site, policies, progress=progress), keys)
    return policies[np.lexsort(costs(found, keys).T)[:1]]


def policy_costs(dam: Dam, site: Site, objectives: tuple[str, ...], policies: Floats) -> Floats:
    return costs(scores(operate(dam, site, policies), objectives), objectives)


def try_policies(
    dam: Dam, site: Site, searched: int, policies: Floats, progress: Progress = SILENT
) -> tuple[Trial, DamOperation]:
    """The lake enters the days left out as the searched days leave it."""
    run = operate(dam, site, policies, min(WARM_UP_DAYS, searched), progress)
    left_out = scores(run.part(slice(searched, None))) if searched < len(site.ordinals) else None
    return Trial(policies, scores(run.part(slice(searched))), left_out), run


def search_policies(
    dam: Dam, site: Site, settings: DamSettings, progress: Progress = SILENT
) -> Search:
    seen = site.part(slice(searched_days(site, settings.left_out_years)))
    evolution = evolve(
        lambda policies: policy_costs(dam, seen, settings.objectives, policies),
        EXTREMES,
        settings.population,
        settings.generations,
        np.random.default_rng(settings.seed),
        progress.part(0, 0.95),
    )
    return judge(dam, site, settings, evolution, progress)


def judge(
    dam: Dam, site: Site, settings: DamSettings, evolution: Evolution, progress: Progress = SILENT
) -> Search:
    """Scores the last generation's front, and the standard policy beside it."""
    count = searched_days(site, settings.left_out_years)
    best = evolution.policies[-1, front(evolution.costs[-1])]
    usual = standard_policy(dam, site.part(slice(count)), progress)
    found, standard = (try_policies(dam, site, count, each, progress)[0] for each in (best, usual))
    return Search(dam, settings.objectives, count, evolution, found, standard)
