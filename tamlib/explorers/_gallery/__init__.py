"""The book's own explorers. They use the engine in the folder above, which knows nothing of the model."""
