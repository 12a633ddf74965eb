"""Reading and writing JSON documents. Nothing here knows of buses."""
