"""If this firm falls, who falls with it?"""
