"""Which factors decide the storage: a design's effects, a short formula, and its error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored
from hqdesk.studies.basin.day import DayInputs, ImpossibleDay, basin_day
from hqdesk.studies.basin.designs import COUNT, DESIGNS, Term, column, grid, term_name
from hqdesk.studies.basin.factors import FACTORS, FlowText, metric_flow

Ranges = Sequence[tuple[float, float]]
PAPER_RANGES = tuple((factor.low, factor.high) for factor in FACTORS)
KEEP_PERCENT = 2.0
_CHECKED_LEVELS = (-1, 0, 1)


@stored("term aliases coefficient_m3 percent kept")
@dataclass(frozen=True)
class Effect:
    term: tuple[int, ...]
    aliases: tuple[tuple[int, ...], ...]
    """The design cannot tell these from it."""
    coefficient_m3: float
    """Half the change of storage from the term's low setting to its high one."""
    percent: float
    """Of the mean storage."""
    kept: bool
    """In the reduced formula."""

    @property
    def name(self) -> str:
        return term_name(self.term)

    @property
    def title(self) -> str:
        return " × ".join(FACTORS[factor].title for factor in self.term)


@stored(
    "design settings storage_m3 max_release_m3s surge_ratio effects checked_error_percent "
    "checked_points"
)
@dataclass(frozen=True, eq=False)
class Fit:
    """One design's runs and what follows from them."""

    design: str
    settings: Floats
    """(runs, factors), as the rest are (runs,)."""
    storage_m3: Floats
    max_release_m3s: Floats
    surge_ratio: Floats
    effects: tuple[Effect, ...]
    """The largest first."""
    checked_error_percent: float
    """The formula's largest error at each factor's low, middle and high, in all combinations."""
    checked_points: int
    """Impossible ones are left out."""

    @property
    def coded(self) -> Floats:
        return DESIGNS[self.design].matrix

    @property
    def mean_m3(self) -> float:
        return float(self.storage_m3.mean())

    @property
    def main_effects(self) -> list[Effect]:
        return [effect for effect in self.effects if len(effect.term) == 1]

    @property
    def interactions(self) -> list[Effect]:
        return [effect for effect in self.effects if len(effect.term) == 2]

    @property
    def ranking(self) -> list[str]:
        return [FACTORS[effect.term[0]].key for effect in self.main_effects]

    @property
    def formula_m3(self) -> Floats:
        return _formula_m3(self.mean_m3, self.effects, self.coded)

    @property
    def residual_m3(self) -> Floats:
        return self.storage_m3 - self.formula_m3

    @property
    def error_percent(self) -> float:
        """The formula's largest, over the runs."""
        return _largest_error(self.formula_m3, self.storage_m3)

    def formula(self, volume: Callable[[float], str]) -> str:
        """Each x runs from −1 at its factor's low setting to +1 at the high one."""
        kept = sorted((e for e in self.effects if e.kept), key=lambda e: (len(e.term), e.term))
        return volume(self.mean_m3) + "".join(
            f" {'−' if each.coefficient_m3 < 0 else '+'} {volume(abs(each.coefficient_m3))} "
            + "·".join(f"x{factor + 1}" for factor in each.term)
            for each in kept
        )

    def pair_means_m3(self, pair: Term) -> Floats:
        """The mean storage with the first factor low or high (rows), and the second (columns)."""
        first, second = self.coded[:, list(pair)].T
        means = (self.storage_m3[(first == a) & (second == b)] for a in (-1, 1) for b in (-1, 1))
        return np.array([each.mean() for each in means]).reshape(2, 2)


@stored("design ranges keep_percent fits")
@dataclass(frozen=True, eq=False)
class Screening:
    design: str
    ranges: tuple[tuple[float, float], ...]
    keep_percent: float
    fits: dict[str, Fit]
    """Of the chosen design, and of the others whose runs are all possible."""

    @property
    def fit(self) -> Fit:
        return self.fits[self.design]


def screen(
    design: str,
    ranges: Ranges = PAPER_RANGES,
    keep_percent: float = KEEP_PERCENT,
    flow: FlowText = metric_flow,
) -> Screening:
    """The formula keeps each effect of at least `keep_percent` of the mean storage."""
    for factor, (low, high) in zip(FACTORS, ranges, strict=True):
        factor.check(low)
        factor.check(high)
        if low > high:
            raise InputError(
                f"The {factor.title.lower()} has its low setting, {factor.text(low, flow)}, above "
                f"its high one, {factor.text(high, flow)}."
            )
    if not 0 <= keep_percent <= 100:
        raise InputError(f"The least effect to keep is from 0 to 100 %, not {keep_percent:g}.")
    checked = grid(COUNT, _CHECKED_LEVELS)
    truth = np.array([_storage_if_possible(row) for row in _settings(checked, ranges)])
    possible, fits = np.isfinite(truth), {}
    for name in DESIGNS:
        try:
            fits[name] = _fit(name, ranges, keep_percent, checked[possible], truth[possible], flow)
        except ImpossibleDay:
            if name == design:
                raise
    return Screening(design, tuple(ranges), keep_percent, fits)


def _fit(
    name: str, ranges: Ranges, keep_percent: float, checked: Floats, truth: Floats, flow: FlowText
) -> Fit:
    design, responses = DESIGNS[name], []
    coded = design.matrix
    settings = _settings(coded, ranges)
    for number, row in enumerate(settings.tolist(), 1):
        try:
            day = basin_day(DayInputs(*row), flow)
        except ImpossibleDay as why:
            told = (
                f"{f.title.lower()} {f.text(v, flow)}" for f, v in zip(FACTORS, row, strict=True)
            )
            raise ImpossibleDay(f"Run {number} is impossible ({', '.join(told)}). {why}") from None
        responses.append((day.storage_m3, day.max_release_m3s, day.surge_ratio))
    storage, release, ratio = np.array(responses).T
    mean, effects = float(storage.mean()), []
    for term, *aliases in design.alias_groups():
        # Rounded, so that equal effects keep the factors' order.
        coefficient = round(float(column(coded, term) @ storage) / len(storage), 6)
        percent = 100 * coefficient / mean if mean else 0.0
        # Nothing tells to which of two aliased interactions their sum belongs.
        is_own = len(term) == 1 or all(len(alias) > 2 for alias in aliases)
        kept = is_own and coefficient != 0 and abs(percent) >= keep_percent
        effects.append(Effect(term, tuple(aliases), coefficient, percent, kept))
    effects.sort(key=lambda effect: -abs(effect.coefficient_m3))
    error = _largest_error(_formula_m3(mean, effects, checked), truth)
    return Fit(name, settings, storage, release, ratio, tuple(effects), error, len(truth))


def _settings(coded: Floats, ranges: Ranges) -> Floats:
    low, high = np.array(ranges, float).T
    return (low * (1 - coded) + high * (1 + coded)) / 2


def _storage_if_possible(row: Floats) -> float:
    try:
        return basin_day(DayInputs(*row.tolist())).storage_m3
    except ImpossibleDay:
        return np.nan


def _formula_m3(mean: float, effects: Sequence[Effect], coded: Floats) -> Floats:
    terms = (each.coefficient_m3 * column(coded, each.term) for each in effects if each.kept)
    return sum(terms, np.full(len(coded), mean))


def _largest_error(formula: Floats, truth: Floats) -> float:
    """In per cent of the true storage, where there is any."""
    some = truth > 1e-6
    return 100 * float(np.abs(formula[some] / truth[some] - 1).max(initial=0))
