"""The Flask API and the planner's page. It validates and stores, and never solves."""
