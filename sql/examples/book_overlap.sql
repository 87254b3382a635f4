-- How much vocabulary two books share, from their stored sketches. Put in the ids of your own two.

SELECT sketch_intersection(a.distinct_sketch, b.distinct_sketch) AS in_both,
       sketch_difference(a.distinct_sketch, b.distinct_sketch) AS only_in_first,
       sketch_difference(b.distinct_sketch, a.distinct_sketch) AS only_in_second,
       sketch_jaccard(a.distinct_sketch, b.distinct_sketch) AS jaccard
FROM book_sketches AS a, book_sketches AS b
WHERE a.book_id = 1 AND a.unit = 'words'
  AND b.book_id = 2 AND b.unit = 'words';
