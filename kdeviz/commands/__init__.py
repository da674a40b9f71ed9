"""The commands, one in each file. Each imports what it needs when it runs, so that --help is quick."""
