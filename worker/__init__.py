"""The Celery worker: claims jobs, supervises their solves, and reaps lost ones."""
