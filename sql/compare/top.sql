-- Which words are the most frequent? The exact answer comes first. `ballpark compare` runs and times each statement,
-- with its --top and --counters in place of the marked numbers. count - error <= true count <= count.

SELECT 'GROUP BY' AS method, word AS item, count(*) AS count, 0 AS error, true AS guaranteed
FROM tokens GROUP BY word ORDER BY count(*) DESC, word LIMIT 20 /* top */;

SELECT 'exact_topk' AS method, item, count, error, guaranteed
FROM topk_rows((SELECT exact_topk(word, 20 /* top */) FROM tokens))
ORDER BY rank;

SELECT 'space_saving_topk' AS method, item, count, error, guaranteed
FROM topk_rows((SELECT space_saving_topk(word, 20 /* top */, 2000 /* counters */) FROM tokens))
ORDER BY rank;

SELECT 'space_saving_topk_weighted' AS method, item, count, error, guaranteed
FROM topk_rows((SELECT space_saving_topk_weighted(word, 1, 20 /* top */, 2000 /* counters */) FROM tokens))
ORDER BY rank;

SELECT 'space_saving_state' AS method, item, count, error, guaranteed
FROM topk_rows((SELECT sketch_topk(space_saving_state(word, 2000 /* counters */), 20 /* top */) FROM tokens))
ORDER BY rank;

-- From the sketches that the loader stored, which have 1,000 counters.
SELECT 'sketch_merge' AS method, item, count, error, guaranteed
FROM topk_rows((SELECT sketch_topk(sketch_merge(topk_sketch), 20 /* top */) FROM book_sketches WHERE unit = 'words'))
ORDER BY rank;
