"""The weights by which a beam ranks nodes. search/heuristics/guide.py applies them."""
