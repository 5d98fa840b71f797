"""Which lambda does best, and how sure is the fit?"""
