import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from refusing import refused

from stablesize import simulate_network
from stablesize.inference.runs.timeseries import average
from stablesize.models import link_set
from stablesize.models.networks import Network


def literal_degrees(nodes, mean, turnover, q, steps, seed, multigraph):
    """The process on a networkx graph, with each choice ∝ degree made from the degrees."""
    source, links, taken = random.Random(seed), nodes * mean // 2, 0
    graph = nx.circulant_graph(nodes, range(1, mean // 2 + 1))
    graph = nx.MultiGraph(graph) if multigraph else graph

    def by_degree():
        return source.choices(range(nodes), [graph.degree[node] for node in range(nodes)])[0]

    def some_end():
        node = by_degree()
        return source.choice([other for _, other in graph.edges(node)]), node

    for _ in range(steps):
        for _ in range(
            sum(source.random() < (1 - 2 * turnover) * q for _ in range(2 * links)) - taken
        ):
            stays, old = some_end()
            new = next(
                (
                    n
                    for n in (by_degree() for _ in range(64))
                    if n != stays and (multigraph or n not in graph[stays])
                ),
                old,
            )
            graph.remove_edge(stays, old), graph.add_edge(stays, new)
        graph.remove_edges_from(
            list(graph.edges([n for n in graph if source.random() < turnover * q]))
        )
        taken = 0
        for node in list(nx.isolates(graph)):
            if graph.number_of_edges() < links:
                graph.add_edge(node, by_degree())
                continue
            stays, old = next(end for end in iter(some_end, None) if graph.degree[end[1]] > 1)
            graph.remove_edge(stays, old), graph.add_edge(stays, node)
            taken += 1
        while graph.number_of_edges() < links:
            if (a := by_degree()) != (b := by_degree()):
                graph.add_edge(a, b)
        yield [degree for _, degree in graph.degree]


@pytest.mark.parametrize("turnover", [0, 0.25, 0.5])
@pytest.mark.parametrize("multigraph", [False, True])
@pytest.mark.slow
def test_against_a_literal_simulator(turnover, multigraph):
    literal = literal_degrees(30, 4, turnover, 0.3, 3000, 1, multigraph)
    reference = average(np.array([np.log(degrees).mean() for degrees in literal])[None, 200:])
    for at, double_links, agrees in (
        (turnover, multigraph, True),
        (0.5 if turnover == 0 else 0, multigraph, False),
        (turnover, not multigraph, False),
    ):
        network, series = Network(30, 4, at, 0.3, 1, multigraph=double_links), []
        for _ in range(20_000):
            network.advance(1)
            series.append(np.log(network.state["degree"]).mean())
        found = average(np.array(series)[None, 200:])
        assert (abs(found.value - reference.value) < 4 * np.hypot(found.se, reference.se)) == agrees


@given(
    st.integers(20, 200),
    st.floats(1.1, 5),
    st.floats(0, 0.5),
    st.floats(0.01, 0.5),
    st.sampled_from([0, 0.7, 1]),
    st.booleans(),
)
def test_the_graph_stays_simple_and_keeps_its_counts(nodes, mean, turnover, q, clustering, fixed):
    network = simulate_network(
        nodes, mean, turnover, q, clustering=clustering, fixed_lifetime=fixed, burn_in=200, seed=1
    )
    graph = network.to_networkx()
    assert (len(graph), graph.number_of_edges()) == (nodes, round(nodes * mean / 2))
    assert len(network.edges()) == graph.number_of_edges()
    assert nx.number_of_selfloops(graph) == nx.number_of_isolates(graph) == 0


@given(st.integers(20, 200), st.floats(3, 5), st.floats(0, 0.5), st.floats(0.05, 0.5))
def test_a_multigraph_has_double_links_but_no_loops_and_keeps_its_counts(nodes, mean, turnover, q):
    network, doubled = Network(nodes, mean, turnover, q, 1, multigraph=True), 0
    for _ in range(5):
        network.advance(50)
        graph = network.to_networkx()
        assert graph.number_of_edges() == round(nodes * mean / 2)
        assert nx.number_of_selfloops(graph) == nx.number_of_isolates(graph) == 0
        assert [degree for _, degree in graph.degree] == list(network.state["degree"])
        doubled += graph.number_of_edges() - nx.Graph(graph).number_of_edges()
    assert doubled > 0


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=300))
def test_the_link_set_behaves_like_a_set(pairs):
    table, expected = np.zeros(32, dtype=np.int64), set()
    for a, b in pairs:
        link = frozenset((a, b))
        assert link_set.insert(table, a, b) == (a != b and link not in expected)
        if link in expected:
            link_set.remove(table, b, a)
        expected ^= {link} if a != b else set()
    assert np.count_nonzero(table) == len(expected)


@pytest.mark.parametrize("turnover", [0, 0.1, 0.5])
def test_the_measured_turnover_is_the_one_asked_for(turnover):
    network = Network(5000, 6, turnover, 0.02, 1)
    network.advance(2000)
    own, lost, _ = network.counters()
    assert own / lost == pytest.approx(turnover, abs=0.01)
    assert lost / 2000 / 30_000 == pytest.approx(0.02, rel=0.03)


def test_changes_replay_to_the_later_network():
    network = simulate_network(200, 4, 0.3, seed=1)
    graph = network.to_networkx()
    for _, action, a, b in network.evolve(30):
        if action == "add":
            assert not graph.has_edge(a, b)
            graph.add_edge(a, b)
        elif action == "remove":
            graph.remove_edge(a, b)
    assert nx.utils.graphs_equal(graph, network.to_networkx())


def test_a_fixed_lifetime_is_fixed():
    network = simulate_network(100, 4, 0.25, fixed_lifetime=True, seed=1)
    exits = [step for step, action, node, _ in network.evolve(200) if (action, node) == ("exit", 7)]
    assert set(np.diff(exits)) == {40}


@pytest.mark.slow
def test_clustering_closes_triangles():
    plain, clustered = (
        nx.average_clustering(simulate_network(10_000, 6, 0.1, clustering=p, seed=1).to_networkx())
        for p in (0, 0.8)
    )
    assert clustered > 3 * plain


@pytest.mark.parametrize(
    ("arguments", "option"),
    [((100, 4, 0.6), "turnover"), ((100, 60, 0), "mean"), ((5, 2, 0), "nodes")],
)
def test_impossible_networks_are_rejected(arguments, option):
    with refused("bad_option", option):
        simulate_network(*arguments)


def test_full_clustering_never_runs_out_of_partners():
    network = Network(20, 5, 0.5, 0.5, 1, clustering=1.0)
    network.advance(20_000)
    assert network.to_networkx().number_of_edges() == 50


def test_the_stay_and_the_duration_of_a_partnership_are_those_of_the_manual():
    """In a stationary system, the mean duration is the stock over the flow (Little's law)."""
    stay, duration, steps = 100, 10, 300
    q, turnover = 1 / (2 * duration) + 1 / stay, 2 * duration / (2 * duration + stay)
    changes = list(simulate_network(1000, 6, turnover, q, seed=1).evolve(steps))
    actions = Counter(action for _, action, _, _ in changes)
    assert 1000 * steps / actions["exit"] == pytest.approx(stay, rel=0.05)
    assert 3000 * steps / actions["remove"] == pytest.approx(duration, rel=0.05)

    added, passing = set(), 0
    for step, action, a, b in changes:
        link = (step, frozenset((a, b)))
        passing += action == "remove" and link in added
        added |= {link} if action == "add" else set()
    assert passing > 0
