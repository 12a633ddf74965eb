# echo "TISEM_API_KEYS=$(openssl rand -hex 24)" | tee .env
# docker compose up --build --scale worker=4
services:
  redis:
    image: redis:7.4-alpine
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
    volumes: [jobs:/data]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  api:
    build: .
    command: [api]
    env_file: [{path: .env, required: false}]
    environment:
      TISEM_REDIS_URL: redis://redis:6379/0
      TISEM_API_KEYS: ${TISEM_API_KEYS:?Put TISEM_API_KEYS=a-long-secret in a file named .env}
    ports: ["8000:8000"]
    depends_on:
      redis: {condition: service_healthy}
    restart: unless-stopped

  worker:
    build: .
    command: [worker]
    env_file: [{path: .env, required: false}]
    environment:
      TISEM_REDIS_URL: redis://redis:6379/0
    init: true
    # A worker serves no HTTP. The API's tisem_workers metric counts the live ones.
    healthcheck: {disable: true}
    depends_on:
      redis: {condition: service_healthy}
    restart: unless-stopped

volumes:
  jobs:
