"""What was read, and can it be trusted?"""
