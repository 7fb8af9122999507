# A large study for a cluster, with finer grids and up to a billion urns or a million nodes.

urns:
  means: [1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100]
  turnovers: [0, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1]
  sizes: [1e3, 1e6]
  replicates: 8
  burn_in: 10
  span: 100

q_sweep:
  turnovers: [0, 0.02, 0.1, 0.25, 0.5, 1]
  qs: [0.01, 0.03, 0.1, 0.3, 0.5]
  urns: 1e6
  replicates: 8
  burn_in: 10
  span: 100

scaling:
  turnovers: [0, 0.02, 0.1, 0.25, 0.5, 1]
  systems:
    - { size: 1e2, span: 10000 }
    - { size: 1e3, span: 10000 }
    - { size: 1e4, span: 3000 }
    - { size: 1e5, span: 1000 }
    - { size: 1e6, span: 300 }
    - { size: 1e7, span: 200 }
    - { size: 1e8, span: 100 }
    - { size: 1e9, span: 100 }
  replicates: 8
  burn_in: 10

off_grid:
  urns: 1e6
  replicates: 8
  burn_in: 10
  span: 100

exact:
  highest_mean: 1000
  lowest_turnover: 0.0001
  resolution: 60
  explorer_means: [1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100]

recursion:
  horizons: [30, 100, 300, 1000]

growth:
  urns: 1e6
  burn_in: 10
  span: 100
  steps: 500

networks:
  means: [2, 3, 4, 6, 8, 10, 14, 20]
  turnovers: [0, 0.05, 0.1, 0.25, 0.4, 0.5]
  replicates: 8
  burn_in: 10
  span: 200

network_scaling:
  turnovers: [0, 0.1, 0.25, 0.5]
  systems:
    - { size: 1e3, span: 1000 }
    - { size: 1e4, span: 300 }
    - { size: 1e5, span: 100 }
    - { size: 1e6, span: 30 }
  replicates: 4
  burn_in: 10

network_variants:
  nodes: 1e4
  replicates: 8
  span: 100

multigraph:
  turnovers: [0, 0.05, 0.1, 0.25, 0.4, 0.5]
  replicates: 8
  burn_in: 10
  span: 1000

gas:
  particles: 1e6

yule:
  members: 1e7
  added: [1, 2, 4]
  links: [1, 2, 4]

noise:
  walkers: 1e7
  steps: 400
  threshold: 1000
