"""A pool of weighted rows under a changing layout: the inner state of `cover_steps.py`.

A row of the set cover lists the links that tell two paths apart. As sensors are added and removed,
the pool keeps the uncovered rows, the loss from removing each sensor, and the gain of each link. A
row is called thin if it has at most one sensor besides the one that moves or, with redundancy, none
to spare; only thin rows change a loss or a gain.

One step touches a few hundred numbers. So this code uses numpy for all rows over a link, and plain
lists for the few thin rows.
"""

from __future__ import annotations

from array import array

import numpy as np

from ...common.arrays import Floats, Ints, Mask, Ragged, run_bounds, sum_by
from ..kernels.instance import Instance
from ..kernels.lazy_rows import Row

BARRED = 1 << 61  # added to the key of a link that may not be removed
SHIFT = 48
COUNT = 1 << SHIFT  # one integer holds a count in its high bits and a sum in its low bits
BASE = 1000  # the usual weight of a new row
FORCED = 1 << 24  # the weight of a row that needs all its links, so that they stay
# numpy is quicker than a loop with more thin rows than MANY, plus one for every LINKS_PER_ROW links
# of the instance.
MANY, LINKS_PER_ROW = 30, 150


class WeightedRows:
    """Rows that need one sensor each. An uncovered row's weight grows with `clock`.

    Invariants:
    - `_state[r]` is COUNT times the sensors in row r plus the sum of their links, so it names
      the sensor that covers a row alone.
    - `key[a]` of a sensor is its loss (the weight of the rows that need it) times `_scale[a]`,
      plus the step at which it came. The least key is the least loss for the cost, oldest
      first. Other links have BARRED added.
    - `cost` is the layout's, and `_prices[a]` what a sensor on link a adds to it.
    - An uncovered row weighs `weight[r] + clock`. `_gain[a]` is the sum of `weight[r] + COUNT`
      over the uncovered rows that hold link a.
    """

    def __init__(self, instance: Instance, chosen: Mask) -> None:
        self._usual_cost = float(np.median(instance.cost[~instance.free]))
        self._scales = self._scale_for(instance.costs_beside(chosen))
        self._scale = self._scales.tolist()
        self.cost = instance.price(chosen)
        self._prices = instance.costs_beside(chosen).tolist()
        self._opposite = instance.opposite.tolist() if instance.shares_poles else None
        # Per link: its price and its scale with a pole of its own, and on a shared one.
        costs = (
            (instance.cost, instance.costs_beside(np.ones_like(chosen))) if self._opposite else ()
        )
        self._by_pole = [list(zip(cost.tolist(), self._scale_for(cost).tolist())) for cost in costs]
        self._many = MANY + len(chosen) // LINKS_PER_ROW
        self.chosen = chosen.copy()
        self.key = np.where(chosen & ~instance.free, 0, BARRED).astype(np.int64)
        # A memory view reads single values faster than its array does.
        self._chosen = self.chosen.data
        self._key = self.key.data
        self.step = self.clock = 0
        self.tenure = 0  # steps for which a removed sensor stays out
        self.rows: list[Row] = []
        self.uncovered: list[int] = []
        self._place: dict[int, int] = {}  # where each row is in `uncovered`
        self._raised: set[int] = set()  # holds every covered row that has gained weight
        # These have room for more rows. `forgotten` is the weight that each has gained and lost.
        self._state, self.weights, self._base, self.forgotten = np.zeros((4, 1024), np.int64)
        self.weight = self.weights.data
        self._rows_over = [array("q") for _ in chosen]
        self._gain = [0] * len(chosen)
        self._moved = [0] * len(chosen)  # the step of each link's last move

    def _scale_for(self, cost: Floats) -> Ints:
        relative = self._usual_cost / np.maximum(cost, 1e-30)
        return (2**24 * np.clip(relative, 2**-14, 2**6)).astype(np.int64)

    def extend(self, links: Ragged, demand: Ints, base: Ints | int = BASE) -> None:
        """Add rows with their demands. `base` is the weight below which they never fall."""
        if not len(links):
            return
        first = len(self.rows)
        self.rows += links.tuples()
        if len(self.rows) > len(self._state):
            columns = np.zeros((4, 2 * len(self.rows)), np.int64)
            columns[:, :first] = [
                column[:first] for column in (self._state, self.weights, self._base, self.forgotten)
            ]
            self._state, self.weights, self._base, self.forgotten = columns
            self.weight = self.weights.data
        # numpy sorts keys of up to 16 bits in linear time.
        order = links.values.astype(np.min_scalar_type(len(self.chosen))).argsort(kind="stable")
        by_link = links.owners[order].astype(np.int64) + first
        values = links.values[order]
        over = Ragged(run_bounds(values), by_link)
        for link, raw in zip(values[over.bounds[:-1]].tolist(), over.fingerprints()):
            self._rows_over[link].frombytes(raw)

        sensors = links.where(self.chosen[links.values])
        new = slice(first, len(self.rows))
        self._state[new] = self._encode(sensors, demand)
        self.weights[new] = self._base[new] = weight = np.where(
            links.lengths == demand, FORCED, base
        )
        charge = (weight * (sensors.lengths <= demand)).repeat(sensors.lengths)
        self.key += sum_by(sensors.values, charge, len(self.key)).astype(np.int64) * self._scales
        for row in np.flatnonzero(sensors.lengths < demand).tolist():
            self._uncover(first + row)

    def forget(self, keep: float) -> None:
        """Reduce the weight that covered rows have gained to the share `keep` of it."""
        rows = np.fromiter(self._raised.difference(self._place), np.intp)
        gained = self.weights[rows] - self._base[rows]
        lost = gained - (gained * keep).astype(np.int64)
        self.weights[rows] -= lost
        self.forgotten[rows] += lost
        self._discharge(rows, lost)
        self._raised = set(rows[lost < gained].tolist())

    def _discharge(self, rows: Ints, lost: Ints) -> None:
        """Take the weight that some covered rows have lost off the sensors that they need."""
        state = self._state[rows]
        alone = state < 2 * COUNT
        self.key -= (
            sum_by(state[alone] - COUNT, lost[alone], len(self.key)).astype(np.int64) * self._scales
        )

    def _encode(self, sensors: Ragged, demand: Ints) -> Ints:
        """Return the `_state` of rows that have these sensors and demands."""
        return sensors.lengths.astype(np.int64) * COUNT + sensors.sums(sensors.values)

    def _uncover(self, row: int) -> None:
        self._place[row] = len(self.uncovered)
        self.uncovered.append(row)
        self.weight[row] -= self.clock
        gain = self._gain
        term = self.weight[row] + COUNT
        for link in self.rows[row]:
            gain[link] += term

    def _cover(self, row: int) -> None:
        place = self._place.pop(row)
        last = self.uncovered.pop()
        if last != row:
            self.uncovered[place] = last
            self._place[last] = place
        gain = self._gain
        term = self.weight[row] + COUNT
        for link in self.rows[row]:
            gain[link] -= term
        self.weight[row] += self.clock
        self._raised.add(row)

    def add(self, link: int) -> None:
        """Add a sensor. It is barred from removal until `release`."""
        loss = self._enter(link, np.frombuffer(self._rows_over[link], np.int64))
        self._key[link] = BARRED + loss * self._scale[link] + self.step
        self._chosen[link] = True
        self._moved[link] = self.step
        self.cost += self._prices[link]
        if self._opposite:
            self._reprice(self._opposite[link], True)

    def _reprice(self, link: int, is_shared: bool) -> None:
        """Give a link its price and its scale, after its pole has got or lost the other sensor."""
        self._prices[link], scale = self._by_pole[is_shared][link]
        if self._chosen[link]:
            loss = (self._key[link] % BARRED - self._moved[link]) // self._scale[link]
            self._key[link] += loss * (scale - self._scale[link])
        self._scales[link] = self._scale[link] = scale

    def release(self, link: int) -> None:
        """Allow a sensor that was just added to be removed again."""
        if self._chosen[link] and self._key[link] >= BARRED:
            self._key[link] -= BARRED

    def remove(self, link: int) -> None:
        """Remove a sensor."""
        self._key[link] = BARRED
        self._chosen[link] = False
        self._moved[link] = self.step
        self._leave(link, np.frombuffer(self._rows_over[link], np.int64))
        self.cost -= self._prices[link]
        if self._opposite:
            self._reprice(self._opposite[link], False)

    def _enter(self, link: int, rows: Ints) -> int:
        """Count a new sensor in its rows, and return its loss."""
        key = self._key
        weight = self.weight
        scale = self._scale
        before = self._state[rows]
        self._state[rows] = before + (COUNT + link)
        thin = (before < 2 * COUNT).nonzero()[0]
        rows = rows[thin]
        before = before[thin]
        loss = 0
        if len(thin) > self._many:
            rows = self._charge_alone(rows, before, np.subtract)
            before = rows * 0
        for row, state in zip(rows.tolist(), before.tolist()):
            if state:
                state -= COUNT
                key[state] -= weight[row] * scale[state]
            else:
                self._cover(row)
                loss += weight[row]
        return loss

    def _leave(self, link: int, rows: Ints) -> None:
        """Take a removed sensor out of the counts of its rows."""
        key = self._key
        weight = self.weight
        scale = self._scale
        after = self._state[rows]
        after -= COUNT + link
        self._state[rows] = after
        thin = (after < 2 * COUNT).nonzero()[0]
        rows, after = rows[thin], after[thin]
        if len(thin) > self._many:
            rows = self._charge_alone(rows, after, np.add)
            after = rows * 0
        for row, state in zip(rows.tolist(), after.tolist()):
            if state:
                state -= COUNT
                key[state] += weight[row] * scale[state]
            else:
                self._uncover(row)

    def _charge_alone(self, rows: Ints, state: Ints, change: np.ufunc) -> Ints:
        """Change the loss of the sensors that cover thin rows alone, and return the other rows."""
        sensor = np.maximum(state - (COUNT - 1), 0)  # counted from 1
        amounts = sum_by(sensor, self.weights[rows])[1:].astype(np.int64)
        key = self.key[: len(amounts)]
        amounts *= self._scales[: len(amounts)]
        change(key, amounts, out=key)
        return rows[state == 0]

    def best_link(self, row: int) -> int:
        """Return the row's link without a sensor that covers most weight for its cost.

        A tie goes to the link that moved longest ago. A tabu link is taken only if all others are.
        """
        gain = self._gain
        moved = self._moved
        chosen = self._chosen
        scale = self._scale
        per_row = self.clock - COUNT
        recent = self.step - self.tenure
        best = -1
        best_score = -BARRED
        for link in self.rows[row]:
            count = (gain[link] + COUNT // 2) >> SHIFT
            score = -moved[link]
            if moved[link] <= recent:
                score += (gain[link] + count * per_row) * scale[link]
            if score > best_score and not chosen[link]:
                best = link
                best_score = score
        return best


class RedundantRows(WeightedRows):
    """Rows that need several sensors. `_state[r]` is the sensors in row r minus its demand.

    The sensors of an uncovered row are charged the weight that it had when it lost its cover.
    """

    def __init__(self, instance: Instance, chosen: Mask) -> None:
        super().__init__(instance, chosen)
        self._charged: dict[int, int] = {}

    def _encode(self, sensors: Ragged, demand: Ints) -> Ints:
        return sensors.lengths - demand

    def _charge(self, row: int, amount: int) -> None:
        """Add to the loss of every sensor in a row."""
        key = self._key
        chosen = self._chosen
        scale = self._scale
        for link in self.rows[row]:
            if chosen[link]:
                key[link] += amount * scale[link]

    def _discharge(self, rows: Ints, lost: Ints) -> None:
        tight = self._state[rows] <= 0
        for row, amount in zip(rows[tight].tolist(), lost[tight].tolist()):
            self._charge(row, -amount)

    def _uncover(self, row: int) -> None:
        self._charged[row] = self.weight[row]
        super()._uncover(row)

    def _enter(self, link: int, rows: Ints) -> int:
        before = self._state[rows]
        self._state[rows] = before + 1
        thin = (before <= 0).nonzero()[0]
        loss = 0
        for row, slack in zip(rows[thin].tolist(), before[thin].tolist()):
            if slack == 0:
                self._charge(row, -self.weight[row])
            elif slack == -1:
                self._cover(row)
                self._charge(row, self.weight[row] - self._charged.pop(row))
                loss += self.weight[row]
            else:
                loss += self._charged[row]
        return loss

    def _leave(self, link: int, rows: Ints) -> None:
        after = self._state[rows] - 1
        self._state[rows] = after
        thin = (after <= 0).nonzero()[0]
        for row, slack in zip(rows[thin].tolist(), after[thin].tolist()):
            if slack == 0:
                self._charge(row, self.weight[row])
            elif slack == -1:
                self._uncover(row)
