"""The trials of bench/server_trials.py."""
