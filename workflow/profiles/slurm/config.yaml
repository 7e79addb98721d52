# tailshift run STUDY.yaml -- --profile slurm
# Each rule states its own memory and run time, and the download rules stay on the login node.
executor: slurm
jobs: 100
local-cores: 1
# A shared file system may show a finished job's files late.
latency-wait: 60
