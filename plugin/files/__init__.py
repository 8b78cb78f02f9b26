"""Reading the files that people bring, and writing ours so that nothing is lost."""
