"""The page: its address, its panes and the callbacks that fill them."""
