-- The ten commonest phrases of three words, in bounded memory. A phrase does not run from one book into the next.

SELECT rank, item AS phrase, count, error, guaranteed
FROM topk_rows((
  SELECT space_saving_topk(phrase, 10, 100000)
  FROM (
    SELECT word || ' ' || lead(word) OVER in_book || ' ' || lead(word, 2) OVER in_book AS phrase
    FROM tokens
    WINDOW in_book AS (PARTITION BY book_id ORDER BY position)
  ) AS phrases
))
ORDER BY rank;
