"""Questions about what was played. The API, the pages and the command line all ask here."""
