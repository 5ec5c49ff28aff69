regexp_replace(text, '(?i)([^\d]+)\b|x{1,2}', '\1', 'g') = regexp_extract(label, '(a)', 1)
