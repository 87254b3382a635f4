-- How each book's vocabulary grows: the distinct words so far, after every 10,000 words. One scan sketches each
-- stretch, and a window merges them.

WITH stretches AS (
  SELECT book_id, max(position) AS words, hll_state(word) AS seen
  FROM tokens
  GROUP BY book_id, (position - 1) / 10000
)
SELECT book_id, words, sketch_estimate(sketch_merge(seen) OVER (PARTITION BY book_id ORDER BY words)) AS vocabulary
FROM stretches
ORDER BY book_id, words;
