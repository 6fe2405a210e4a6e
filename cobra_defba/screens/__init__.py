"""Many runs of one model: their members, executors and checkpoints."""
