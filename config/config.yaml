# The replication as published. README.md beside this file explains every key.
# Another config file needs only the keys that it changes.

seed: 2020
q: 0.1
tail_from: 20
checkpoint_seconds: 60

# burn_in and span are in relaxation times.
urns:
  means: [2, 3, 5, 10, 20, 50]
  turnovers: [0, 0.02, 0.1, 0.25, 0.5, 1]
  sizes: [1e3, 1e4]
  replicates: 2
  burn_in: 5
  span: 10

q_sweep:
  mean: 10
  turnovers: [0, 0.25, 1]
  qs: [0.01, 0.1, 0.5]
  urns: 1e4
  replicates: 2
  burn_in: 5
  span: 10

scaling:
  mean: 10
  turnovers: [0, 0.5, 1]
  systems:
    - { size: 1e2, span: 400 }
    - { size: 1e3, span: 300 }
    - { size: 1e4, span: 50 }
    - { size: 1e6, span: 10 }
    - { size: 1e8, span: 5 }
  replicates: 2
  burn_in: 5

exact:
  lowest_mean: 1.5
  highest_mean: 100
  lowest_turnover: 0.001
  resolution: 16

one_step:
  sizes: [5, 10, 20]
  exit_rate: 0.1
  qs: [0.01, 0.1, 0.5]

iteration:
  urns: 2000
  mean: 10
  turnover: 0.25
  steps: 2000

recursion:
  largest: 1000
  horizons: [100, 300, 1000]
  mean: 10
  proportional_spread: 0.3
  slope_from: 10
  slope_to: 50

growth:
  points:
    - { mean: 50, turnover: 0.1 }
    - { mean: 10, turnover: 0 }
    - { mean: 10, turnover: 1 }
  urns: 3e4
  burn_in: 5
  span: 25
  steps: 150
  smallest: 10

networks:
  means: [2, 4, 6, 10, 16]
  turnovers: [0, 0.1, 0.25, 0.5]
  nodes: 1e3
  replicates: 2
  burn_in: 6
  span: 16

network_scaling:
  mean: 6
  turnovers: [0, 0.5]
  systems:
    - { size: 1e3, span: 40 }
    - { size: 1e4, span: 10 }
    - { size: 1e5, span: 5 }
  replicates: 1
  burn_in: 5

network_variants:
  mean: 6
  turnover: 0.25
  nodes: 1e3
  clustering: 0.8
  drawn_nodes: 150
  replicates: 3
  burn_in: 6
  span: 30

gas:
  particles: 5e4
  angle: 0.5
  rounds: 60
  replicates: 10

yule:
  members: 1e6
  added: [1, 4]
  links: [2]
  replicates: 5

noise:
  walkers: 4e5
  sigma: 0.5
  exit_rates: [0, 0.05, 0.1, 0.2]
  steps: 200
  threshold: 100

# Your own data, for example:
#   datasets:
#     - { name: Firms, path: data/firms.csv, column: employees }
datasets: []
