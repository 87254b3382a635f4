-- The vocabulary of each year, and of all years up to it, from the books' stored sketches. It does not read `tokens`.
-- The years come from `ballpark load --keep-column year`, or from a column `year` of --metadata.
-- Vocabulary grows with the amount of text, so compare only years that have about as many words.

WITH years AS (
  SELECT CAST(value AS integer) AS year, count(*) AS books, sum(token_count) AS words,
         sketch_merge(distinct_sketch) AS seen
  FROM book_fields JOIN book_sketches USING (book_id)
  WHERE name = 'year' AND unit = 'words' AND ltrim(value, '0123456789') = ''
  GROUP BY 1
)
SELECT year, books, words, sketch_estimate(seen) AS vocabulary,
       sketch_estimate(sketch_merge(seen) OVER (ORDER BY year)) AS vocabulary_so_far
FROM years
ORDER BY year;
