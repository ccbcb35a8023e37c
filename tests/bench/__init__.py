"""The benchmark: each workload beside its peers."""
