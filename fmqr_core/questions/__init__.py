"""One folder a question: its parameters, its function, its view and its place in a report."""
