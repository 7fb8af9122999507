"""Statistics, with a folder for each question. All of them build on `samples`."""
