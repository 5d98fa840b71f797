"""What has changed, and do the limits hold?"""
