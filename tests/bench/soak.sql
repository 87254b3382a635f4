\set day random(0, 29)
\set top random(1, 50)
SELECT hll_distinct(id), morris_count(id), linear_distinct(page), space_saving_topk(page, :top, 60), exact_topk(page, :top) FROM events WHERE day = :day;
SELECT count(top) FROM (SELECT space_saving_topk_weighted(page, id, 2) AS top, loglog_distinct(id) FROM events WHERE day = :day GROUP BY id % 211) AS g;
SELECT max(n) FROM (SELECT hll_distinct(page) OVER (ORDER BY id ROWS 5 PRECEDING) AS n FROM events WHERE day = :day AND id < 3000) AS w;
SELECT sketch_upper(sketch_merge(users)), sketch_lower(sketch_merge(views)), count(*) FROM daily WHERE day <= :day;
SELECT count(*) FROM topk_rows((SELECT sketch_topk(sketch_merge(pages), :top) FROM daily WHERE day >= :day));
SELECT sketch_jaccard(a.users, b.users) FROM daily AS a, daily AS b WHERE a.day = :day AND b.day = 0;
UPDATE daily SET users = sketch_add(users, random()), pages = sketch_add(pages, 'page ' || :top) WHERE day = :day;
