"""The chain's sums against walks that are enumerated one by one."""

from collections import Counter, defaultdict
from functools import partial
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from pathsight.core.common.arrays import Ragged
from pathsight.core.common.progress import Progress
from pathsight.core.estimation.flows.walks import chain as module
from pathsight.core.estimation.flows.walks.chain import Chain, UnreadMoves, Weights
from pathsight.core.estimation.flows.walks.drawing import choose, draw_walks
from pathsight.core.estimation.flows.walks.fronts import groups_of
from pathsight.core.estimation.flows.walks.likeliest import likeliest_walks
from pathsight.core.estimation.flows.walks.roads import TransitionCounts, WalkGraph
from pathsight.core.estimation.flows.walks.stations import Stations, draw_stations

LINKS, ZONES, SENSORS = 5, 2, 3
PAIRS = tuple(np.array(list(product(range(SENSORS), repeat=2))).T)
FAINT = 1e-11  # walks are followed round the loops until they are this unlikely


@pytest.fixture(autouse=True)
def small_groups(monkeypatch):
    monkeypatch.setattr("pathsight.core.estimation.flows.walks.fronts.LEAST_GROUP", 1)


def tiny(seed):
    """Each link leads on to the next, and one or two lead elsewhere too, also backwards."""
    rng = np.random.default_rng(seed)
    turns = {(a, a + 1) for a in range(LINKS - 1)} | {
        tuple(rng.integers(LINKS, size=2)) for _ in "ab"
    }
    turns = np.array(sorted(turns)).T
    ends = tuple(np.array(list(product(range(LINKS), range(ZONES)))).T)
    roads = SimpleNamespace(size=LINKS, zones=ZONES, turns=tuple(turns), starts=ends, stops=ends)
    roads.groups, roads.volumes = groups_of(roads.turns, LINKS), partial(WalkGraph.volumes, roads)
    counts = TransitionCounts(
        rng.random(turns.shape[1]) * np.where(turns[1] > turns[0], 3, 0.05),
        *rng.random((2, LINKS * ZONES)),
    )
    sensor, rate = rng.permutation([0, 1, 2, -1, -1]), rng.uniform(0.5, 0.95, SENSORS)
    return Chain(UnreadMoves(roads, sensor), counts, rate, Progress()), sensor, rate


def all_walks(chain, sensor, rate):
    """Yield each walk's origin, destination, links, turns, reads and chance."""
    roads, (turning, starting, stopping) = chain.roads, chain.chances
    waiting = [(o, (a,), (), (), p) for a, o, p in zip(*roads.starts, starting)]
    while waiting:
        origin, links, turns, before, chance = waiting.pop()
        own = sensor[links[-1]]
        outcomes = [((), 1)] if own < 0 else [((own,), rate[own]), ((), 1 - rate[own])]
        for read, part in outcomes:
            reads, now = before + read, chance * part
            for dest in range(ZONES):
                yield origin, dest, links, turns, reads, now * stopping[links[-1] * ZONES + dest]
            for turn in np.flatnonzero(roads.turns[0] == links[-1]):
                if now * turning[turn] > FAINT:
                    onward = (*links, roads.turns[1][turn])
                    waiting.append((origin, onward, (*turns, turn), reads, now * turning[turn]))


@pytest.mark.parametrize("seed", range(6))
def test_chances_and_expected_counts_are_those_of_all_walks(seed, monkeypatch):
    monkeypatch.setattr(module, "BLOCK_CELLS", LINKS * (1 + seed % 3))
    monkeypatch.setattr(module, "FEW_SENSORS", SENSORS - seed % 2)  # both ways to get `whole`
    chain, sensor, rate = tiny(seed)
    walks, factors = list(all_walks(chain, sensor, rate)), chain.factors(PAIRS)
    gap, chances = factors.gap.reshape(SENSORS, -1), Counter()
    for origin, dest, _, _, reads, chance in walks:
        chances[origin, dest, reads] += chance
    whole = np.zeros((ZONES, ZONES))
    for (origin, dest, reads), chance in chances.items():
        whole[origin, dest] += chance
        product_ = factors.blind[origin, dest]
        if reads:
            between = gap[reads[:-1], reads[1:]].prod() if len(reads) > 1 else 1
            product_ = factors.head[origin, reads[0]] * between * factors.tail[reads[-1], dest]
        assert product_ == pytest.approx(chance, abs=1e-7)
    assert factors.whole == pytest.approx(whole, abs=1e-6)

    # Give some sequences of some OD pairs a number of trips, and count their steps both ways.
    rng = np.random.default_rng(seed)
    trips = {key: rng.integers(1, 9) for key, chance in chances.items() if chance > 1e-3}
    weights = Weights(
        *(np.zeros(own.shape) for own in (factors.head, gap, factors.tail, factors.blind))
    )
    for (origin, dest, reads), count in trips.items():
        if not reads:
            weights.blind[origin, dest] += count / factors.blind[origin, dest]
            continue
        weights.head[origin, reads[0]] += count / factors.head[origin, reads[0]]
        weights.tail[reads[-1], dest] += count / factors.tail[reads[-1], dest]
        for pair in zip(reads, reads[1:]):
            weights.gap[pair] += count
    slow = TransitionCounts(*map(np.zeros_like, chain.chances))
    for origin, dest, links, turns, reads, chance in walks:
        count = trips.get((origin, dest, reads), 0) * chance / chances[origin, dest, reads]
        np.add.at(slow.turns, list(turns), count)
        slow.starts[links[0] * ZONES + origin] += count
        slow.stops[links[-1] * ZONES + dest] += count
    quick = chain.expected(PAIRS, weights._replace(gap=weights.gap.ravel()))
    assert np.concatenate(quick) == pytest.approx(np.concatenate(slow), abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_likeliest_walk_is_the_likeliest_of_all(seed):
    chain, sensor, rate = tiny(seed)
    best = defaultdict(lambda: (0, ()))
    for origin, dest, links, _, reads, chance in all_walks(chain, sensor, rate):
        if reads and len(set(reads)) == len(reads) and chance > 1e-6:
            best[origin, reads, dest] = max(best[origin, reads, dest], (chance, links))
    found = likeliest_walks(chain, sensor, list(best), Progress())
    assert len(found) > 8
    assert list(map(tuple, found)) == [links for _, links in best.values()]


@pytest.mark.parametrize("seed", range(3))
def test_walks_are_drawn_with_their_chances_given_the_reads(seed, monkeypatch):
    monkeypatch.setattr(module, "BLOCK_CELLS", LINKS * (1 + seed))
    chain, sensor, rate = tiny(seed)
    chances = defaultdict(Counter)
    for origin, dest, links, _, reads, chance in all_walks(chain, sensor, rate):
        chances[origin, reads, dest][links] += chance
    cases, draws = sorted(chances, key=lambda case: -sum(chances[case].values()))[:20], 3000
    assert {len(reads) for _, reads, _ in cases} >= {0, 1, 2}
    origin, reads, dest = zip(*cases)
    case = np.arange(len(cases)).repeat(draws)
    given = np.array(origin)[case], Ragged.of(reads).take(case), np.array(dest)[case]
    walks = draw_walks(chain, *given, np.random.default_rng(0)).tuples()
    for at, exact in enumerate(map(chances.get, cases)):
        drawn, total = Counter(walks[at * draws : (at + 1) * draws]), sum(exact.values())
        assert drawn.keys() <= exact.keys()
        for walk, chance in exact.items():
            expected = draws * chance / total
            assert abs(drawn[walk] - expected) <= 4.5 * expected**0.5 + 2


def test_a_choice_among_tiny_weights_is_as_good_as_any():
    weights, rows = np.array([1e9, 1e9, 3e-200, 0, 1e-200]), np.ones(4000, np.int64)
    chosen = choose(weights, np.array([0, 2, 5]), rows, np.random.default_rng(0))
    assert np.bincount(chosen) / 4000 == pytest.approx([0, 0, 0.75, 0, 0.25], abs=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_the_reads_of_a_sensor_with_two_arcs_divide_as_all_walks_do(seed):
    chain, station, rate = tiny(seed)
    sensor_of, chances = (0, 1, 0), defaultdict(Counter)
    for *_, reads, chance in all_walks(chain, station, rate):
        chances[tuple(sensor_of[at] for at in reads)][reads] += chance
    cases = [case for case in chances if case and sum(chances[case].values()) > 1e-4]
    reads = Ragged.of(cases).take(np.arange(len(cases)).repeat(200))
    drawn = draw_stations(reads, Stations(station, np.array(sensor_of)), lambda: chain)
    assert not len(drawn.impassable)
    found = Counter(drawn.reads.tuples())
    for case, stations, log_chance in zip(reads.tuples(), drawn.reads.tuples(), drawn.log_chance):
        share = chances[case][stations] / sum(chances[case].values())
        assert np.exp(log_chance) == pytest.approx(share, rel=1e-3)
        assert abs(found[stations] - 200 * share) < 1.1
