"""Every way in: the games' TCP protocols, the web and the command line."""
