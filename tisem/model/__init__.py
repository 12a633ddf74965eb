"""The mathematics: coefficients, the Pyomo model, and the audit that checks it."""
