"""What if a past crisis came back?"""
