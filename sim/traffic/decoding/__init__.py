"""Decodes transfers, and describes each in the datasheet's words."""
