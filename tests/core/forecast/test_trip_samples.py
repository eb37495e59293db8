"""Traffic that is simulated from a sample of trips."""

import numpy as np
import pytest

import traffic
from pathsight.core.common.progress import Progress
from pathsight.core.estimation.flows.prior.route_prior import route_prior_of
from pathsight.core.forecast.drift import drifted
from pathsight.core.forecast.other_routes import spliced_routes
from pathsight.core.forecast.traffic import errors_of, simulate_traffic
from pathsight.core.forecast.trip_samples import trips_by_pair
from support import run


@pytest.fixture
def study(write):
    """A sample of 1,500 trips, scaled up, in which every node is a zone."""
    ends = {number: link for link, number in traffic.NUMBER.items()}
    lines = [
        (
            "{}_{}".format(*ends[links[0]][0]),
            "{}_{}".format(*ends[links[-1]][1]),
            7.5,
            " ".join(links),
        )
        for _, _, links in traffic.drive(np.random.default_rng(1), 1500)
    ]
    files = traffic.town(write)
    paths = write("sample.csv", traffic.table("origin,dest,flow,links", lines))
    return run("evaluate", links=files["links"], sensors=files["sensors"], paths=paths).study


def test_simulated_traffic_has_od_pairs_that_the_sample_lacks(study):
    prior, rng = route_prior_of(study, Progress()), np.random.default_rng(0)
    simulated = simulate_traffic(study, prior, 0.5, rng, Progress())
    assert simulated.new_pairs
    assert not set(simulated.new_pairs) & set(study.paths.pairs)
    assert simulated.vehicles.sum() == pytest.approx(1500 * 7.5, rel=0.01)
    assert simulated.share_beyond(len(study.paths)) == pytest.approx(0.5, abs=0.03)
    assert errors_of(study, simulated, None).prior_error == pytest.approx(0.35, abs=0.01)


def test_spliced_routes_can_be_driven_and_keep_their_ends_and_the_volumes(study):
    prior, rng, network = route_prior_of(study, Progress()), np.random.default_rng(0), study.network
    like, listed = rng.choice(len(prior.prior), 20_000, p=prior.prior), study.paths.arcs
    routes = spliced_routes(prior, like, rng)
    arcs, steps = routes.values, routes.steps
    assert (network.head[arcs[steps]] == network.tail[arcs[steps + 1]]).all()
    for node, own, other in (
        (network.tail, routes.bounds[:-1], listed.bounds[like]),
        (network.head, routes.bounds[1:] - 1, listed.bounds[like + 1] - 1),
    ):
        assert (node[arcs[own]] == node[listed.values[other]]).all()
    expected = listed.loads(20_000 * prior.prior, network.n_arcs)
    assert (
        np.abs(routes.loads(np.ones(20_000), network.n_arcs) - expected).sum()
        < 0.08 * expected.sum()
    )


def test_the_error_of_sampling_is_largest_in_small_pairs():
    sampled = np.repeat([1.0, 50.0], 300)
    trips = drifted(20 * sampled, 0.15, sampled, 0, np.random.default_rng(0)).trips
    small, large = np.abs(trips / (20 * sampled) - 1).reshape(2, -1).mean(axis=1)
    assert small > 3 * large


@pytest.mark.parametrize("unit, is_sample", [(7.156, True), (100, False), (1, False)])
def test_a_rounded_od_table_is_no_sample(write, unit, is_sample):
    nodes = [f"{x}_{y}" for x, y in traffic.NODES]
    lines = [(nodes[n], nodes[-1], unit * (1 if n < 25 else 3)) for n in range(35)]
    od = write("od.csv", traffic.table("origin,destination,demand", lines))
    study = run("plan", links=traffic.town(write)["links"], od=od, method="johnson").study
    found = trips_by_pair(study)
    assert sorted(found) == [1] * 25 + [3] * 10 if is_sample else found is None
