"""Charts and tables of a currency triangle's smiles, correlation and accrual."""
