"""From a layer to where people live, and in which region."""
