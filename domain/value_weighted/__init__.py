"""Value weighted indices: a parent's members, weighted by accounting figures."""
