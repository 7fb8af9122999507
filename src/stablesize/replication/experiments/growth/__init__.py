"""The growth rates of single urns, and of all urns together."""
