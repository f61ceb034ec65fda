# The service with a Ray head, and two workers. docs/clusters.md explains the sizes.
#   export FEWRS_TOKEN=$(openssl rand -hex 32) RAY_AUTH_TOKEN=$(openssl rand -hex 32)
#   docker compose -f deploy/compose.yaml up --build
name: fewrs

x-node: &node
  image: fewrs-ray
  pull_policy: never
  init: true
  restart: unless-stopped
  environment:
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set it to a long random token}

services:
  # A Ray driver must live on a node of its cluster, so the head, which runs no tasks, shares the
  # service's container. No container borrows from another, and they may start in any order.
  service:
    <<: *node
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command:
      - bash
      - -c
      - |
        while true; do
          ray start --block --head --port=6379 --dashboard-host=0.0.0.0 \
            --num-cpus=0 --memory=0 --object-store-memory=4000000000
          sleep 2
        done &
        exec fewrs-server --host=0.0.0.0 --port=8000 --state=/state \
          --address=service:6379 --wait-for-ray --max-upload=2GB --max-unpacked=2GB
    environment:
      FEWRS_TOKEN: ${FEWRS_TOKEN:?set it to a long random token}
      RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set it to a long random token}
    ports:
      - 127.0.0.1:8000:8000
      - 127.0.0.1:8265:8265 # The head's dashboard.
    volumes:
      - state:/state
    mem_limit: 20g
    shm_size: 4g
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, wget, --quiet, --output-document=-, "http://127.0.0.1:8000/readyz"]
      start_period: 60s

  worker:
    <<: *node
    command:
      - ray
      - start
      - --block
      - --address=service:6379
      - --num-cpus=4
      - --memory=10000000000
      - --object-store-memory=4000000000
    depends_on: [service]
    deploy:
      replicas: 2
    mem_limit: 16g
    shm_size: 4g

volumes:
  state:
