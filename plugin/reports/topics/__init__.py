"""One module for each topic of a result. `reports/results.py` lists them."""
