"""What do simulated runs show? Time averages, their errors, and curves through them."""
