"""From a definition to scheduled kernels. `pipeline` runs the passes in order."""
