"""Methods against each other, against print and against float programs."""
