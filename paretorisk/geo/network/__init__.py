"""From a layer to the links that a truck may drive."""
