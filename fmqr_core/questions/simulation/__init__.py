"""Does the method find a truth that is known?"""
