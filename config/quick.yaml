# A small version of the study. Its runs are short, so some verdicts are inconclusive.

urns:
  means: [2, 10]
  turnovers: [0, 0.1, 1]
  sizes: [300, 3000]
  span: 16

q_sweep:
  turnovers: [0.25]
  qs: [0.1, 0.5]
  urns: 1e3

scaling:
  turnovers: [0, 1]
  systems:
    - { size: 1e3, span: 20 }
    - { size: 1e5, span: 8 }

off_grid:
  points:
    - { mean: 4, turnover: 0.05, q: 0.2 }
  urns: 1e3

exact:
  resolution: 6
  explorer_means: [2, 10]
  explorer_turnovers: [0, 0.1, 0.5]

iteration:
  urns: 500
  steps: 1000

recursion:
  horizons: [100, 300]

growth:
  points:
    - { mean: 10, turnover: 0.1 }
    - { mean: 10, turnover: 0 }
  urns: 1e4
  steps: 100

networks:
  means: [3, 6]
  turnovers: [0, 0.5]
  nodes: 300
  span: 16

network_scaling:
  turnovers: [0.5]
  systems:
    - { size: 300, span: 20 }
    - { size: 3000, span: 10 }

network_variants:
  nodes: 300
  replicates: 2

multigraph:
  turnovers: [0, 0.5]
  nodes: 300
  replicates: 2
  span: 16

gas:
  particles: 5e3

yule:
  members: 5e4

processes:
  largest: 500

noise:
  walkers: 5e4
  exit_rates: [0, 0.1]
