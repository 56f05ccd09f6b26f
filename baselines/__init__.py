"""The methods that CausEV is compared with. Get one with `causev.get_method`.

Each uses only the public names of `causev`, as a third-party plugin would.
"""
