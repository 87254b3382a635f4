-- How many words in all? The exact answer comes first. `ballpark compare` runs and times each statement.

SELECT 'count' AS method, count(word) AS estimate FROM tokens;

SELECT 'morris_count' AS method, morris_count(word) AS estimate FROM tokens;

SELECT 'sampled_count' AS method, sampled_count(word, 0.0625) AS estimate FROM tokens;

-- A sketch gives a 95% interval too.
SELECT 'morris_state' AS method, sketch_estimate(s) AS estimate, sketch_lower(s) AS lower, sketch_upper(s) AS upper
FROM (SELECT morris_state(word) AS s FROM tokens) AS built;

-- From the sketches that the loader stored. A top-k sketch knows its total exactly.
SELECT 'sketch_merge' AS method, sketch_estimate(sketch_merge(topk_sketch)) AS estimate
FROM book_sketches WHERE unit = 'words';
