# The parameters of the published replication. Another config file needs only the keys that it
# changes. config/README.md gives the allowed values.
#
# An urn is anything that has a size, such as a firm, and its balls are the units of that size.
# The turnover μ is the share of lost balls that leave because their whole urn exits.
# A relaxation time is the number of steps over which a system forgets its initial state.

seed: 2020              # the master seed, from which the seed of every run is derived
q: 0.1                  # the probability that a ball attracts another (alias growth_probability)
tail_from: 20           # the minimum size in a fit to the tail
checkpoint_seconds: 60  # the interval between checkpoints; it changes no result

# The maximum time that a cluster job may request, such as 240. It changes no result.
time_limit_minutes: null  # no limit

# The appearance of the figures. A change here redraws them without recomputing any table.
figures:
  style: null  # a Matplotlib style file, which overrides our style
  mean: null   # the mean size of Figure 1a; by default the entry of urns.means closest to 10

# The paper's cases I (turnover 0), II (turnover 1) and III (between), for Figures 1 and 3.
urns:
  means: [2, 3, 5, 10, 20, 50]             # mean sizes E
  turnovers: [0, 0.02, 0.1, 0.25, 0.5, 1]  # turnovers μ
  sizes: [1e3, 1e4]                        # numbers of urns
  replicates: 2                            # independent runs at each point
  burn_in: 5                               # relaxation times to discard
  span: 10                                 # relaxation times to average over

# Do the results depend on q?
q_sweep:
  mean: 10                 # the mean size
  turnovers: [0, 0.25, 1]  # one for each case
  qs: [0.01, 0.1, 0.5]     # growth probabilities, in place of q above
  urns: 1e4                # the number of urns
  replicates: 2            # independent runs at each point
  burn_in: 5               # relaxation times to discard
  span: 10                 # relaxation times to average over
  case_II_span: 120        # the minimum span at turnover 1, where the runs fluctuate most

# Do the results depend on the number of urns?
scaling:
  mean: 10                # the mean size
  turnovers: [0, 0.5, 1]  # one for each case
  systems:                # numbers of urns, each with the relaxation times to average over
    - { size: 1e2, span: 400 }
    - { size: 1e3, span: 300 }
    - { size: 1e4, span: 50 }
    - { size: 1e6, span: 10 }
    - { size: 1e8, span: 5, replicates: 1 }
  replicates: 2           # independent runs at each point
  burn_in: 5              # relaxation times to discard

# A test of our extension of the method, at parameters that were not used to choose its form.
off_grid:
  points:        # mean sizes, turnovers and growth probabilities that no other sweep has
    - { mean: 2.5, turnover: 0.85, q: 0.05 }
    - { mean: 4, turnover: 0.05, q: 0.2 }
    - { mean: 7, turnover: 0.7, q: 0.03 }
    - { mean: 8, turnover: 0.15, q: 0.4 }
    - { mean: 12, turnover: 0.01, q: 0.25 }
    - { mean: 15, turnover: 0.35, q: 0.15 }
    - { mean: 30, turnover: 0.04, q: 0.3 }
    - { mean: 40, turnover: 0.6, q: 0.2 }
    - { mean: 6, turnover: 0.3, q: 0.7 }
  urns: 1e4      # the number of urns
  replicates: 2  # independent runs at each point
  burn_in: 5     # relaxation times to discard
  span: 20       # relaxation times to average over

# The exact solution for infinitely many urns, on logarithmic grids.
exact:
  lowest_mean: 1.5        # the minimum mean size
  highest_mean: 100       # the maximum mean size
  lowest_turnover: 0.001  # the minimum turnover; the maximum is 1
  resolution: 16          # points along each axis
  explorer_means: [2, 5, 10, 20, 50]  # the positions of the explorer's slider for the mean size
  explorer_turnovers: [0, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 1]  # likewise for turnover

# One urn's next size and its entropy, for Figure 2.
one_step:
  sizes: [5, 10, 20]    # sizes of the urn before the step
  exit_rate: 0.1        # the probability that the urn exits, in the left column
  q: 0.25               # the growth probability in Figure 2; it must balance the exits
  mean: 10              # the mean size that is held fixed in one_step/calibrated.csv
  qs: [0.01, 0.1, 0.5]  # growth probabilities at which the factor in Eq. (7) is computed

# The four steps of one iteration, for Figure 7.
iteration:
  urns: 2000      # the number of urns
  mean: 10        # the mean size
  turnover: 0.25  # the turnover in the figure
  steps: 2000     # the length of each run

# Size distributions from exact probabilities, for Figure 6.
recursion:
  largest: 1000               # the maximum size that is computed
  horizons: [100, 300, 1000]  # numbers of steps to average over, the paper's t_max
  mean: 10                    # the mean size that sets the exit rate of case II
  proportional_spread: 0.3    # a step's standard deviation divided by the size, in Figure 6b
  slope_from: 10              # the minimum size for the slope of Figure 6b
  slope_to: 50                # the maximum size for that slope

# Growth rates, for Figure 4.
growth:
  points:       # mean sizes and turnovers; Figure 4 shows the first
    - { mean: 50, turnover: 0.1 }
    - { mean: 10, turnover: 0 }
    - { mean: 10, turnover: 1 }
  urns: 3e4     # the number of urns
  burn_in: 5    # relaxation times to discard
  span: 25      # relaxation times over which the recorded steps are spread
  steps: 150    # steps in which the growth of each urn is recorded
  smallest: 10  # the minimum size whose growth rate is included

# Networks, for Figure 5.
networks:
  means: [2, 4, 6, 10, 16]        # mean degrees
  turnovers: [0, 0.1, 0.25, 0.5]  # turnovers; a network cannot have more than 0.5
  nodes: 1e3                      # the number of nodes
  replicates: 2                   # independent runs at each point
  burn_in: 6                      # relaxation times to discard
  span: 64                        # relaxation times to average over

# Does the cutoff of a network depend on its number of nodes?
network_scaling:
  mean: 6              # the mean degree
  turnovers: [0, 0.5]  # the minimum and maximum turnover of a network
  systems:             # numbers of nodes, each with the relaxation times to average over
    - { size: 1e3, span: 40 }
    - { size: 1e4, span: 10 }
    - { size: 1e5, span: 5 }
  replicates: 1        # independent runs at each point
  burn_in: 5           # relaxation times to discard

# Networks with clustering and with a fixed lifetime, and the network that Figure 5 draws.
network_variants:
  mean: 6           # the mean degree
  turnover: 0.25    # the turnover
  nodes: 1e3        # the number of nodes
  clustering: 0.8   # the probability of seeking a new partner two or three links away
  drawn_nodes: 150  # the number of nodes that Figure 5 draws
  replicates: 3     # independent runs of each variant
  burn_in: 6        # relaxation times to discard
  span: 30          # relaxation times to average over

# Networks in which two nodes may share several links, which the paper does not rule out.
multigraph:
  mean: 6                         # the mean degree
  turnovers: [0, 0.1, 0.25, 0.5]  # turnovers
  nodes: 1e3                      # the number of nodes
  replicates: 3                   # independent runs at each point
  burn_in: 6                      # relaxation times to discard
  span: 256                       # relaxation times to average over

# A gas, whose velocities should follow the Maxwell-Boltzmann distribution.
gas:
  particles: 5e4  # the number of particles
  angle: 0.5      # the angle in radians by which a collision rotates a pair of velocities
  rounds: 60      # collisions for each particle
  replicates: 10  # independent gases

# Systems that only grow: Yule's urns and Barabási-Albert networks.
yule:
  members: 1e6   # the final number of urns or nodes
  added: [1, 4]  # balls added for each new urn
  links: [2]     # links that each new node brings
  replicates: 5  # independent runs of each system

# Multiplicative noise, in which a size n becomes γn + 1 with a random γ.
noise:
  walkers: 4e5                     # the number of independent sizes
  sigma: 0.5                       # the standard deviation of ln γ
  exit_rates: [0, 0.05, 0.1, 0.2]  # probabilities per step of restarting from size 1
  steps: 200                       # the length of each run
  threshold: 100                   # the size at which the tail begins

# Your own data, each with a fit, a figure and a section of the report. For example:
#   datasets:
#     - { name: Firms, path: data/firms.csv, column: employees }
datasets: []  # none by default

# Other processes, solved exactly and compared with the paper's method and our extension of it.
processes:
  largest: 2500  # the maximum size, unless a process has its own
  horizon: 1000  # steps over which the paper's recursion is summed, for the gas and Yule's process
  solve:         # functions of src/stablesize/replication/experiments/processes/library.py
    - { name: urns_without_turnover, title: urns without turnover }
    - { name: urns_with_turnover, title: urns at turnover 0.1 }
    - { name: urns_entering_at_three, title: urns that enter at size 3 }
    - { name: gas, title: velocities of a gas }
    - { name: yule, title: Yule's process }
    - { name: sublinear_growth, title: sublinear growth }
    - { name: logistic_growth, title: logistic growth }
    - { name: exit_falls_with_size, title: exit that falls with size }
    - { name: multiplicative_noise, title: multiplicative noise }
