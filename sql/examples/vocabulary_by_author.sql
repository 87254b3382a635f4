-- The vocabulary of each author, from the books' stored sketches. It does not read `tokens`.

SELECT author,
       count(*) AS books,
       sum(token_count) AS words,
       sketch_estimate(sketch_merge(distinct_sketch)) AS vocabulary
FROM books JOIN book_sketches USING (book_id)
WHERE unit = 'words' AND author IS NOT NULL
GROUP BY author
ORDER BY vocabulary DESC, author;
