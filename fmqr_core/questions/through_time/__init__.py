"""How do the loadings move from window to window?"""
