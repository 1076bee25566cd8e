"""Wi-Fi and the services behind it."""
