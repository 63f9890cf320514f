name: prioq

services:
  prioq:
    build:
      context: ..
    environment:
      # Passed on only when set in the shell.
      - PRIOQ_ALLOW_ORIGIN
      - PRIOQ_TOKEN
    ports:
      - '127.0.0.1:8080:8080'
    restart: unless-stopped
    cap_drop:
      - ALL
    # Workers follow the CPUs, and each may take 1 GiB.
    cpus: 2
    mem_limit: 3g
    read_only: true
    security_opt:
      - no-new-privileges:true
    # Longer than the deadline, so that every accepted request is delivered.
    stop_grace_period: 45s
