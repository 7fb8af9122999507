"""One urn's next size, and its entropy."""
