"""What every method runs on: the run, its Pareto archive, costs, regrets and the time keeper."""
