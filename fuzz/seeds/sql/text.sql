replace(lower(substr(text, 2, i8)), 'a', label) LIKE split_part(text, '5', -1)
