CASE WHEN i8 > 0 THEN coalesce(f32, d9) ELSE nullif(u32, 0) END IN (1, 2.5)
