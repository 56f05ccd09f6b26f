"""The contract for networks: method, scenario and the heaviest tree."""
