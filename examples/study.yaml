# A study of your own: Figure 1 at another growth probability and other mean sizes.
growth_probability: 0.3
urns:
  means: [3, 30, 300]
figures:
  mean: 30                            # the mean size that Figure 1a shows
  style: ../examples/thesis.mplstyle  # relative to the folder given with --directory
