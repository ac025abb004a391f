"""Charts and tables of forwards, options, smiles and books."""
