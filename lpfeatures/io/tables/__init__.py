"""Rows of text cells, and what each row and column of them means."""
