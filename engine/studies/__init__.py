"""What-if studies: variants of a rulebook, run over the stored facts. Nothing is recorded."""
