-- The likeness of each pair of books, the most alike first: the share of their joint vocabulary that both use.
-- It reads the stored sketches. The pairs grow with the square of the books, so add a WHERE beyond some hundreds.

WITH vocabularies AS (
  SELECT book_id, coalesce(title, path) AS book, distinct_sketch
  FROM books JOIN book_sketches USING (book_id)
  WHERE unit = 'words' AND distinct_sketch IS NOT NULL
)
SELECT a.book AS first_book, b.book AS second_book, sketch_jaccard(a.distinct_sketch, b.distinct_sketch) AS likeness
FROM vocabularies AS a JOIN vocabularies AS b ON a.book_id < b.book_id
ORDER BY likeness DESC, a.book_id, b.book_id;
