"""How do two sets of settings differ?"""
