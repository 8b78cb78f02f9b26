"""Results as people read them: tables, plots, pictures and the HTML report."""
