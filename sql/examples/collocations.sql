-- The pairs of neighbouring words that belong together, by logDice: 14 for two words that are never apart, and one
-- less for each halving. A sketch proposes the 10,000 commonest pairs, and exact counts decide among those that occur
-- five times or more. If you load with --stopwords or --min-length, add --keep-positions: see commonest_phrases.sql.

WITH pairs AS (
  SELECT word AS first_word, next_word
  FROM (
    SELECT word, lead(word) OVER in_book AS next_word, lead(position) OVER in_book - position AS distance
    FROM tokens
    WINDOW in_book AS (PARTITION BY book_id ORDER BY position)
  ) AS neighbours
  WHERE distance = 1
),
pair_counts AS (
  SELECT first_word, next_word, count(*) AS together
  FROM pairs
  WHERE first_word || ' ' || next_word IN (
    SELECT item FROM topk_rows((SELECT space_saving_topk(first_word || ' ' || next_word, 10000, 100000) FROM pairs)))
  GROUP BY first_word, next_word
  HAVING count(*) >= 5
),
word_counts AS (
  SELECT word, count(*) AS total
  FROM tokens
  WHERE word IN (SELECT first_word FROM pair_counts UNION SELECT next_word FROM pair_counts)
  GROUP BY word
)
SELECT first_word, next_word, together,
       round(CAST(14 + ln(2.0 * together / (firsts.total + nexts.total)) / ln(2.0) AS numeric), 2) AS log_dice
FROM pair_counts
JOIN word_counts AS firsts ON firsts.word = first_word
JOIN word_counts AS nexts ON nexts.word = next_word
ORDER BY log_dice DESC, together DESC, first_word, next_word
LIMIT 20;
