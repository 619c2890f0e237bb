# PBS jobs through dask-jobqueue, as many as the work needs.
kind: pbs
interface: null
max_jobs: 10
cores: 4
memory: 8GB
walltime: "01:00:00"
queue: null
account: null
dashboard: false
options: {}
