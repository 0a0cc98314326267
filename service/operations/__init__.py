"""What an operator does to a database. None of it needs a server, or minds the database's size."""
