"""What is written for people: the wiring table, the parts list, the guide and the glass report."""
