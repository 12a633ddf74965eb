"""Results for people and their tools: terminal tables, an HTML report, CSV and GeoJSON."""
