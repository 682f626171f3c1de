"""The dashboard's parts for `dagprobit.analysis`: known biology, what-if, how genes act, and how far to trust them."""
