"""The server, its login and its guards."""
