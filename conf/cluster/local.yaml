# Worker processes on this machine, on loopback only.
kind: local
workers: null
dashboard: false
