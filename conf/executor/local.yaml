# Processes on this machine; `workers` says how many.
name: local
