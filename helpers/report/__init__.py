"""Tables, plots and prose for a notebook, and the results that it hands to the archive."""
