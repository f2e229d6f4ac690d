x-truckload: &truckload
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Longer than the server's own 75 s. A worker that needs more is killed, and its task runs again.
  stop_grace_period: 80s
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *truckload
    ports: ["127.0.0.1:8000:8000"]
    environment:
      TRUCKLOAD_REDIS_URL: redis://redis:6379/0
      TRUCKLOAD_API_KEYS: ${TRUCKLOAD_API_KEYS:-}
      # Safe only while the port above is published on loopback. Keys, when set, still apply.
      TRUCKLOAD_ALLOW_ANONYMOUS: "1"

  worker:
    <<: *truckload
    command: [worker]
    # Dispatch comes first. `nice` counts only within a container; the server's share is 1024.
    cpu_shares: 128
    environment:
      TRUCKLOAD_REDIS_URL: redis://redis:6379/0
    healthcheck:
      disable: true

  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    # A job is on disk before it is acknowledged, and is never evicted.
    command: >-
      redis-server --appendonly yes --appendfsync always
      --maxmemory 2gb --maxmemory-policy noeviction
    volumes: ["redis-data:/data"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      timeout: 3s
      retries: 12

volumes:
  redis-data:
