-- The words that mark one author against the rest: those that the author uses most often, for the length of the
-- text, compared with everyone else. Put in the name of your own. It reads the stored sketches, and not `tokens`.
-- The author's count is the least that it can be and the others' the most, so `times_as_often` is never too high.

WITH sides AS (
  SELECT sketch_merge(topk_sketch) FILTER (WHERE author = 'Jane Austen') AS own,
         sketch_merge(topk_sketch) FILTER (WHERE coalesce(author, '') <> 'Jane Austen') AS others
  FROM books JOIN book_sketches USING (book_id)
  WHERE unit = 'words'
),
counts AS (
  SELECT item AS word, count - error AS own_count, sketch_count(others, item) AS other_count,
         sketch_estimate(own) AS own_words, sketch_estimate(others) AS other_words
  FROM topk_rows((SELECT sketch_topk(own, 1000) FROM sides)), sides
)
SELECT word, own_count, other_count,
       round((1.0 * own_count / own_words) / ((other_count + 1.0) / other_words), 1) AS times_as_often
FROM counts
WHERE other_words > 0
ORDER BY times_as_often DESC, word
LIMIT 20;
