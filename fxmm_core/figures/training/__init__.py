"""Charts and tables of the training desks' debriefs."""
