"""An elitist, density-aware evolutionary search for the policies on the Pareto front."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.pareto import pareto_layers
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.schema import stored
from hqdesk.studies.dam.policy import tidy

_DENSEST_SHARE = 0.2
_EVEN_ENOUGH = 0.7  # the densest members' spacing, as a share of the median
_TAIL_RATIO = 0.93
_OVERREACH = 0.5
_RESET_CHANCE, _POINT_CHANCE = 0.05, 0.3
_STEP_SIZES = (0.003, 0.3)
_NEAR_CHANCE, _NEIGHBOURS = 0.5, 8


@stored("policies costs")
@dataclass(frozen=True, eq=False)
class Evolution:
    """The population after each generation: (generations, population, 3 or objectives)."""

    policies: Floats
    costs: Floats


def evolve(
    evaluate: Callable[[Floats], Floats],
    seeds: Floats,
    population: int,
    generations: int,
    random: np.random.Generator,
    progress: Progress = SILENT,
) -> Evolution:
    """`evaluate` gives the costs of policies, and gets `population` of them in each generation.

    The first generation is the `seeds`, filled up at random.
    """
    policies = tidy(np.vstack([seeds, random.random((population, seeds.shape[1]))])[:population])
    costs = evaluate(policies)
    history = [(policies, costs)]
    for generation in range(1, generations):
        progress.report(generation / generations, f"Generation {generation + 1} of {generations}")
        young = _offspring(policies, costs, random)
        policies, costs = np.vstack([policies, young]), np.vstack([costs, evaluate(young)])
        kept = survivors(costs, population)
        policies, costs = policies[kept], costs[kept]
        history.append((policies, costs))
    return Evolution(*(np.array(part) for part in zip(*history, strict=True)))


def front(costs: Floats) -> Ints:
    """The rows that no other beats, one for each distinct outcome, by their first cost."""
    _, first = np.unique(costs, axis=0, return_index=True)
    return first[pareto_layers(costs[first]) == 1]


def scaled(costs: Floats) -> Floats:
    """Each cost from 0 at its best to 1 at its worst."""
    spread = np.ptp(costs, axis=0)
    return (costs - costs.min(0)) / np.where(spread > 0, spread, 1)


def survivors(costs: Floats, count: int) -> Ints:
    """Whole layers while they fit; the next is thinned where it is densest."""
    layers = _layers(costs)
    last = np.sort(layers)[count - 1]
    safe, contested = np.flatnonzero(layers < last), np.flatnonzero(layers == last)
    points = scaled(costs[contested])
    # How far each would have to fall back for each other one to match it on every cost.
    lead = np.linalg.norm(np.maximum(points[None] - points[:, None], 0), axis=2)
    np.fill_diagonal(lead, np.inf)
    shield = np.zeros(len(points))
    shield[points.argmin(0)] = points.shape[1]  # more than any lead: the extremes go last
    alive = np.ones(len(points), bool)
    for _ in range(len(safe) + len(contested) - count):
        gone = np.where(alive, lead.min(1) + shield, np.inf).argmin()
        alive[gone], lead[:, gone] = False, np.inf
    return np.concatenate([safe, contested[alive]])


def densest(costs: Floats) -> Ints:
    """The fifth of a front that lies closest together, or none if it is evenly spread."""
    count = int(_DENSEST_SHARE * len(costs))
    if not count:
        return np.empty(0, np.int64)
    spacing = np.sort(_distances(costs), axis=1)[:, 1:3].mean(1)
    chosen = np.argsort(spacing, kind="stable")[:count]
    return chosen[: 0 if spacing[chosen].mean() >= _EVEN_ENOUGH * np.median(spacing) else count]


def _layers(costs: Floats) -> Ints:
    """Repeats of an outcome come last, or they would crowd out all variety."""
    _, first = np.unique(costs, axis=0, return_index=True)
    layers = np.full(len(costs), len(costs) + 1)
    layers[first] = pareto_layers(costs[first])
    return layers


def _distances(costs: Floats) -> Floats:
    points = scaled(costs)
    return np.linalg.norm(points[None] - points[:, None], axis=2)


def _offspring(policies: Floats, costs: Floats, random: np.random.Generator) -> Floats:
    """Mutants of the front's densest part, and children of two parents for the rest."""
    layers = _layers(costs)
    best = np.flatnonzero(layers == 1)
    mutants = _nudged(policies[best[densest(costs[best])]], 1, random)
    count = len(policies) - len(mutants)
    # Members of the front are equally likely parents; behind it the chance falls geometrically.
    place = np.argsort(np.argsort(layers, kind="stable"))
    chances = _TAIL_RATIO ** np.maximum(place + 1 - len(best), 0)
    mothers, fathers = random.choice(len(policies), (2, count), p=chances / chances.sum())
    nearest = np.argsort(_distances(costs)[mothers], axis=1, kind="stable")
    neighbours = nearest[np.arange(count), random.integers(1, _NEIGHBOURS + 1, count)]
    fathers = np.where(random.random(count) < _NEAR_CHANCE, neighbours, fathers)
    # A pure blend could never leave the parents' range, and the population would shrink inwards.
    shares = random.uniform(-_OVERREACH, 1 + _OVERREACH, (count, policies.shape[1]))
    blends = shares * policies[mothers] + (1 - shares) * policies[fathers]
    children = _nudged(blends, _POINT_CHANCE, random)
    reset = random.random((count, 1)) < _RESET_CHANCE
    return tidy(np.vstack([mutants, np.where(reset, random.random(children.shape), children)]))


def _nudged(policies: Floats, chance: float, random: np.random.Generator) -> Floats:
    """Gaussian steps, from fine to coarse."""
    finest, coarsest = np.log(_STEP_SIZES)
    sizes = np.exp(random.uniform(finest, coarsest, (len(policies), 1)))
    steps = sizes * random.normal(size=policies.shape)
    return policies + np.where(random.random(policies.shape) < chance, steps, 0)
