"""Stand-ins for the board, the finger and the network."""
