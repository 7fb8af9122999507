"""Kac's gas: a collision rotates the velocities of a random pair, and so conserves energy.

Each particle has one velocity, in one dimension, and the energy is the sum of their squares. The
paper uses a gas as an example in which maximum entropy gives a known result, the Gaussian
(Maxwell-Boltzmann) distribution of velocities.
"""

import numpy as np

from stablesize.base.arrays import Floats


def collide(velocities: Floats, angle: float, random: np.random.Generator) -> Floats:
    """Return the velocities after one collision each, which rotates a pair by ± ``angle``.

    If the number of particles is odd, one of them does not collide.
    """
    pairs = len(velocities) // 2
    first, second = random.permutation(len(velocities))[: 2 * pairs].reshape(2, pairs)
    # Which of the two comes first is random, and that is the sign of the angle.
    after = velocities.copy()
    after[first] = np.cos(angle) * velocities[first] + np.sin(angle) * velocities[second]
    after[second] = np.cos(angle) * velocities[second] - np.sin(angle) * velocities[first]
    return after


def relax(particles: int, angle: float, rounds: int, random: np.random.Generator) -> Floats:
    """Return the velocities after ``rounds`` collisions each, starting from velocities of ±1."""
    velocities = np.resize([1.0, -1.0], particles)
    for _ in range(rounds):
        velocities = collide(velocities, angle, random)
    return velocities
