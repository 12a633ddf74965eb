"""The search for a timetable. `solve` lists its phases."""
