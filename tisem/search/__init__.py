"""How a plan is found and proved. docs/search.md gives the order of the steps."""
