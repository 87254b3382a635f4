-- The median word length of each book, and the length that 99 words in 100 stay within. Both are exact, as a book has
-- far fewer than 256 different lengths.

SELECT book_id, path, sketch_quantile(lengths, 0.5) AS median, sketch_quantile(lengths, 0.99) AS p99
FROM books JOIN (SELECT book_id, quantile_state(length(word)) AS lengths FROM tokens GROUP BY book_id) AS each_book
  USING (book_id)
ORDER BY median DESC, book_id;
