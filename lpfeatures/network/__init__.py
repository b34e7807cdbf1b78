"""The multiplex network: labels, edges and conversions."""
