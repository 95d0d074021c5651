"""What all searches are made of: the loop over a batch, budgets, heaps, stacks and node tables."""
