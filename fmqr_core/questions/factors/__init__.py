"""How many factors are there, what are they, and who loads on them?"""
