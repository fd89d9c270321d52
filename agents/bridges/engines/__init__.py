"""Outside engines that speak GTP or UCI, as agents."""
