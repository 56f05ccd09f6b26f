"""Sources of samples with a known answer. Get one with `causev.get_scenario`."""
