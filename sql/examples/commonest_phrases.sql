-- The ten commonest phrases of three words, in bounded memory. A phrase does not run from one book into the next.
--
-- If you load with --stopwords or --min-length, add --keep-positions. Without it "the king of the hill" is stored as
-- king at 1 and hill at 2, which makes a phrase that the book never had. With it they are at 2 and 5, and this query
-- passes over the gap.

SELECT rank, item AS phrase, count, error, guaranteed
FROM topk_rows((
  SELECT space_saving_topk(phrase, 10, 100000)
  FROM (
    SELECT word || ' ' || lead(word) OVER in_book || ' ' || lead(word, 2) OVER in_book AS phrase,
           lead(position, 2) OVER in_book - position AS distance
    FROM tokens
    WINDOW in_book AS (PARTITION BY book_id ORDER BY position)
  ) AS phrases
  WHERE distance = 2
))
ORDER BY rank;
