"""What if rates, spreads or the VIX move?"""
