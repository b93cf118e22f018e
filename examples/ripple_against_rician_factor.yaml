# Does a stronger line of sight make Algorithm 1's beam flatter?
notebook: 05_epsilon_complementary
grid:
  rician_factor: [0.1, 1, 3, 10, 100]
  seed: 0:4
plot: [upa_ripple_db, ula_ripple_db]
