# Would Algorithm 1 reach its ε of 2 % with more passes?
notebook: 05_epsilon_complementary
grid:
  max_passes: [1, 10, 100, 1000, 10000]
  seed: 0:4
plot: [upa_sidepeak_percent, ula_sidepeak_percent]
