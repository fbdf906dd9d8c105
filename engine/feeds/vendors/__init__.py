"""Other people's layouts, turned into facts. Each guess is recorded as a finding."""
