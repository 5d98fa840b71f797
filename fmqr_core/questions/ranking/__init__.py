"""Who is most at risk on this date?"""
