# docs/operations.md has the three commands that start this.
x-orderworth: &orderworth
  build: .
  init: true
  restart: unless-stopped
  environment:
    ORDERWORTH_DATABASE_URL: postgresql://orderworth@postgres/orderworth
    ORDERWORTH_REDIS_URL: redis://redis:6379/0
    ORDERWORTH_WEBHOOK_HOSTS: ${ORDERWORTH_WEBHOOK_HOSTS:-}
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

services:
  api:
    <<: *orderworth
    command: ["serve", "--host", "0.0.0.0", "--no-worker"]
    ports:
      - "127.0.0.1:8000:8000"

  worker:
    <<: *orderworth
    command: ["worker"]
    healthcheck:
      test: ["CMD", "orderworth", "worker", "--check"]
      interval: 30s
      start_period: 120s

  # Optional: docs/odoo.md. Its settings have no `:?`, which would make every other service need them too.
  connector:
    build: .
    init: true
    restart: unless-stopped
    profiles: ["odoo"]
    command: ["odoo", "sync"]
    environment:
      ODOO_URL: ${ODOO_URL:-}
      ODOO_DATABASE: ${ODOO_DATABASE:-}
      ODOO_API_KEY: ${ODOO_API_KEY:-}
      ODOO_COMPANY: ${ODOO_COMPANY:-}
      ORDERWORTH_URL: http://api:8000
      ORDERWORTH_API_KEY: ${ORDERWORTH_API_KEY:-}
      ORDERWORTH_RESOURCE: ${ORDERWORTH_RESOURCE:-odoo}
    healthcheck:
      disable: true
    depends_on:
      api:
        condition: service_healthy

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: ["redis-server", "--maxmemory", "1gb", "--maxmemory-policy", "volatile-lru"]
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

  postgres:
    image: postgres:16-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: orderworth
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "orderworth"]
      interval: 5s

volumes:
  postgres:
  redis:
