"""What plans and shuttles both stand on: budgets, deadlines, array types and a failed audit."""
