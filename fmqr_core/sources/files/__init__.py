"""Files as analysts save them, into a Panel.

Bytes (`upload`) become grids of text (`formats`, `text`), then runs of dated rows (`blocks`), then
tables of one field each (`wide`, `long`, `listing`), then returns (`quotes`) and facts
(`firm_facts`). `read` drives it all, and an `account` records what was found and assumed.
"""
