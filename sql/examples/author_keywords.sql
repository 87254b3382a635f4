-- The words that mark one author against the rest, by log-likelihood (G2). Put in the name of your own.
-- The stored sketches propose the author's 1,000 commonest words, and one scan counts those exactly: a sketch cannot
-- tell a word that the others seldom use from one that they never do. Above 15.13, p < 0.0001.

WITH sides AS (
  SELECT book_id, token_count, topk_sketch, coalesce(author, '') = 'Jane Austen' AS is_own
  FROM books JOIN book_sketches USING (book_id)
  WHERE unit = 'words'
),
sizes AS (
  SELECT sum(token_count) FILTER (WHERE is_own) AS own_words, sum(token_count) FILTER (WHERE NOT is_own) AS other_words
  FROM sides
),
counts AS (
  SELECT word, count(*) FILTER (WHERE is_own) AS own_count, count(*) FILTER (WHERE NOT is_own) AS other_count
  FROM tokens JOIN sides USING (book_id)
  WHERE word IN (SELECT item FROM topk_rows((SELECT sketch_topk(sketch_merge(topk_sketch), 1000) FROM sides WHERE is_own)))
  GROUP BY word
),
rates AS (
  SELECT word, own_count, other_count, own_words, other_words,
         CAST(own_count + other_count AS double precision) / (own_words + other_words) AS rate
  FROM counts, sizes
  WHERE 1.0 * own_count * other_words > 1.0 * other_count * own_words
)
SELECT word, own_count, other_count,
       round((1.0 * own_count / own_words) / ((other_count + 1.0) / other_words), 1) AS times_as_often,
       round(CAST(2 * (own_count * ln(own_count / (rate * own_words))
                       + coalesce(other_count * ln(nullif(other_count, 0) / (rate * other_words)), 0)) AS numeric), 1)
         AS log_likelihood
FROM rates
ORDER BY log_likelihood DESC, word
LIMIT 20;
