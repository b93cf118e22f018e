"""Speed against peers, each as a ratio from one run. ``make bench ONLY=name`` runs one."""
