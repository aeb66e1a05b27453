"""Pictures of the optimizers' plans, for `solve --plot`."""
