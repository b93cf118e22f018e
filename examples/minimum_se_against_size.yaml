# Does the worst user gain from a larger surface? It has 16 rows of ny elements.
notebook: 06_numerical_results
grid:
  ny: [4, 8, 16, 32]
  seed: 0:4
plot:
  - los_proposed_min_se
  - rician_proposed_min_se
  - rician_dp_maxmin_min_se
  - rician_up_maxmin_min_se
