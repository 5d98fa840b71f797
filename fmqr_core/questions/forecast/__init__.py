"""What could each firm, and a portfolio, lose next?"""
