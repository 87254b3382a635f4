-- The quantiles of a column of numbers. The exact answer comes first. `ballpark compare` runs and times each statement, with
-- the column in place of the words' lengths.

-- The first value that a share q of the rows are at or below, which is what PostgreSQL's percentile_disc gives.
WITH shares (q) AS (VALUES (0), (0.25), (0.5), (0.75), (0.9), (0.95), (0.99), (1)),
  ranked AS (SELECT x, sum(count(*)) OVER (ORDER BY x) AS rows_so_far, sum(count(*)) OVER () AS all_rows
             FROM (SELECT length(word) AS x FROM tokens) AS numbers GROUP BY x)
SELECT q, min(x) AS exact FROM shares JOIN ranked ON rows_so_far >= CAST(q AS double precision) * all_rows
GROUP BY q ORDER BY q;

-- One sketch answers them all.
WITH shares (q) AS (VALUES (0), (0.25), (0.5), (0.75), (0.9), (0.95), (0.99), (1))
SELECT q, sketch_quantile((SELECT quantile_state(length(word)) FROM tokens), q) AS estimate FROM shares ORDER BY q;
