"""Results in; sentences, tables and figures out. One module or folder a question."""
