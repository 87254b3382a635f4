-- The most times that a word can occur in each book, from the stored sketches. For a frequent word it is exact or
-- nearly so.

SELECT book_id, path, sketch_count(topk_sketch, 'the') AS at_most
FROM books JOIN book_sketches USING (book_id)
WHERE unit = 'words' AND token_count > 0
ORDER BY at_most DESC, book_id;
