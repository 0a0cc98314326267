"""What the servers of one database must agree on."""
