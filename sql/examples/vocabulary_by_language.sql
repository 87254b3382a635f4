-- The vocabulary of each language, from the books' stored sketches. It does not read `tokens`.

SELECT language,
       count(*) AS books,
       sum(token_count) AS words,
       sketch_estimate(sketch_merge(distinct_sketch)) AS vocabulary
FROM books JOIN book_sketches USING (book_id)
WHERE unit = 'words' AND language IS NOT NULL
GROUP BY language
ORDER BY vocabulary DESC, language;
