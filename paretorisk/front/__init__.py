"""A front in the making: its plans, the corners that they leave, and what is proved of each corner."""
