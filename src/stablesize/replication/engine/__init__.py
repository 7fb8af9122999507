"""What runs and stores any experiment. Nothing here knows a particular one."""
