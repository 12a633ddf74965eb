"""What every kind of job starts from: crowds, a fleet and a road network."""
