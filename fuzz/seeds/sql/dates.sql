year(day + INTERVAL 1 MONTH) = 1970 AND date_trunc('hour', at_ms) < at_ns
