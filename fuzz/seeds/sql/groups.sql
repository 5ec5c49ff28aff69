SELECT i8 % 3 AS k, median(f64) FILTER (WHERE flag) + 1 FROM t GROUP BY ALL HAVING count(DISTINCT label) > 1 ORDER BY k
