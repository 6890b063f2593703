"""What is particular to a product: its terms, its awards and its settlement."""
