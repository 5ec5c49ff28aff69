FROM t SELECT * EXCLUDE (hits), COLUMNS('^d') WHERE (i8, label) IN ((1, 'a'))
