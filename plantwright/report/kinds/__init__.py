"""What each kind of plant says in its report."""
