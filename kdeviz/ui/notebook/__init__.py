"""What an explorer needs in a notebook and not on a served page: its scripts, and a safe way for its updates."""
