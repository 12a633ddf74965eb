"""Jobs in Redis. The record there is the truth; docs/architecture.md describes its life."""
