"""Mean field and Markov chains. Nothing here imports the simulation."""
