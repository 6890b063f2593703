"""What products are made of, and the arrays that they are handed."""
