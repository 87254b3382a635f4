-- The keys that ballpark spells with its own digit routines are the server's own text, on seeded random values.

SET TimeZone = 'UTC'; SET DateStyle = 'ISO';
SELECT setseed(0.15)::text = '';
--> true
CREATE TABLE draws AS
SELECT n, random() AS a, random() AS b, random() AS c, md5(n::text) AS hex FROM generate_series(1, 50000) AS n;

-- How many values there were, and the lowest whose key is not its text.
CREATE FUNCTION misspelled(query text, OUT checked bigint, OUT first text) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('SELECT count(x), min(concat(x)) FILTER (WHERE sketch_key(x) <> sketch_key(concat(x))) FROM (%s) AS given(x)', query)
  INTO checked, first;
END $$;

-- Each day of a whole cycle of leap years, both ends of the years of four digits, and the whole range.
SELECT * FROM misspelled($$
  SELECT date '1900-01-01' + n FROM generate_series(0, 146097) AS n
  UNION ALL SELECT edge + n FROM unnest('{0001-01-01,9999-12-31}'::date[]) AS edge, generate_series(-400, 400) AS n
  UNION ALL SELECT date '4713-01-01 BC' + (a * 6e6)::int FROM draws
  UNION ALL SELECT unnest('{infinity,-infinity,5874897-12-31}'::date[])$$);
--> 197703|NULL

-- Fractions of each length from none to six digits.
CREATE TABLE times AS
SELECT n, a, b, make_interval(secs => round((b * 86400)::numeric, n % 7)) AS span FROM draws;
CREATE TABLE moments AS
SELECT date '0500-01-01 BC' + (a * 4e6)::int + span AS moment FROM times
UNION ALL SELECT edge + n * interval '1 us'
FROM unnest('{0001-01-01,2000-01-01,10000-01-01,infinity,-infinity}'::timestamp[]) AS edge, generate_series(-1, 1) AS n;
SELECT * FROM misspelled($$SELECT time '00:00' + span FROM times UNION ALL VALUES (time '00:00'), ('24:00')$$);
--> 50002|NULL
SELECT * FROM misspelled('SELECT moment FROM moments');
--> 50015|NULL
SELECT * FROM misspelled('SELECT moment::timestamptz FROM moments');
--> 50015|NULL

SELECT count(*), min(n) FILTER (WHERE sketch_key(make_interval(months => n % 9, days => (days - 30 * (n % 9) + n % 3)::int, hours => -24 * (n % 3)) + part)
                                      <> sketch_key(concat(days, ' days +', time '00:00' + part)))
FROM times, LATERAL (SELECT ((a - 0.5) * 10 ^ (n % 10))::int, (time '00:00' + span) - time '00:00') AS parts(days, part);
--> 50000|NULL

-- Every pattern of zero groups, groups of every length, and every length of mask.
CREATE TABLE addresses AS
SELECT n, inet '0.0.0.0' + (a * 4294967295)::bigint AS address FROM draws
UNION ALL
SELECT n, (SELECT string_agg(CASE WHEN n >> g & 1 = 1 THEN '0' ELSE substr(hex, 4 * g + 1, 1 + (ascii(substr(hex, g + 1)) % 4)) END, ':' ORDER BY g)
           FROM generate_series(0, 7) AS g)::inet FROM draws
UNION ALL SELECT 1, unnest('{0.0.0.0,255.255.255.255,::,::1,::1.2.3.4,::ffff:1.2.3.4}'::inet[]);
SELECT * FROM misspelled('SELECT address FROM addresses');
--> 100006|NULL
SELECT * FROM misspelled('SELECT set_masklen(address, n % (masklen(address) + 1)) FROM addresses');
--> 100006|NULL
SELECT count(*) FROM addresses, set_masklen(address::cidr, n % (masklen(address) + 1)) AS network
WHERE sketch_key(network) <> sketch_key(concat(network::inet));
--> 0
SELECT * FROM misspelled('SELECT left(hex, 12)::macaddr FROM draws');
--> 50000|NULL
SELECT * FROM misspelled('SELECT left(hex, 16)::macaddr8 FROM draws');
--> 50000|NULL
SELECT * FROM misspelled('SELECT hex::uuid FROM draws');
--> 50000|NULL

-- Numerics of 1 to 22 digits, with the point anywhere. With a scale of 70 the same number is in the server's long
-- form, whose key is read from its printed digits.
CREATE TABLE numbers AS
SELECT (CASE WHEN c < 0.5 THEN '-' ELSE '' END || left(translate(hex, 'abcdef', '000999'), 1 + (a * 21)::int) || 'e' || (b * 40 - 28)::int)::numeric AS x
FROM draws
UNION ALL SELECT sign * (edge + n) / 10::numeric ^ shift
FROM unnest(ARRAY[0, 1e15, 2::numeric ^ 53, 2::numeric ^ 63]) AS edge, generate_series(-2, 2) AS n, generate_series(0, 5) AS shift, unnest('{1,-1}'::int[]) AS sign;
SELECT count(*), count(*) FILTER (WHERE pg_column_size(round(x, 70)) > pg_column_size(x + 0)),
       min(x) FILTER (WHERE sketch_add(sketch_empty('hll'), x) <> sketch_add(sketch_empty('hll'), round(x, 70)))
FROM numbers;
--> 50240|50240|NULL

-- Integers of every length, and on both sides of each power of ten.
SELECT count(*), min(x) FILTER (WHERE sketch_key(x) <> concat('[', x, ']'))
FROM (SELECT ((a - 0.5) * 18 * 10 ^ (n % 19))::bigint FROM draws
      UNION ALL SELECT (sign * 10::numeric ^ power + n)::bigint FROM generate_series(0, 18) AS power, generate_series(-1, 1) AS n, unnest('{1,-1}'::int[]) AS sign
      UNION ALL VALUES (9223372036854775807), (-9223372036854775807 - 1)) AS given(x);
--> 50116|NULL

-- Numbers in jsonb, in the server's short and long forms and at each alignment.
SELECT count(*), min(y) FILTER (WHERE sketch_key(jsonb_build_array(pad, y)) <> sketch_key(concat('["', pad, '",', trim_scale(y), ']')))
FROM (SELECT x, repeat('x', row_number() OVER ()::int % 4) AS pad FROM numbers) AS padded, unnest(ARRAY[x, round(x, 70), x * 1e230]) AS y;
--> 150720|NULL

-- Each kind of letter at each place in texts of each length.
SELECT count(*), min(word) FILTER (WHERE sketch_key(word) <> concat('[', to_json(word), ']') OR sketch_key(to_jsonb(word)) <> sketch_key(to_json(word)::text))
FROM generate_series(0, 34) AS before, unnest('{0,1,15,16,17,500}'::int[]) AS after, unnest(ARRAY[1, 8, 9, 10, 12, 13, 31, 32, 33, 34, 47, 92, 127, 128, 233, 128512]) AS code,
     concat(repeat('a', before), chr(code), repeat('b', after)) AS word;
--> 3360|NULL

-- Arrays, rows and jsonb are written straight from their bytes: short and long, nested, with NULLs, fractions, escapes and
-- letters outside ASCII.
CREATE TYPE triple AS (small int, word text, large bigint);
CREATE TABLE members AS
SELECT n, nullif(((a - 0.5) * 4 * 10 ^ (n % 10))::int, 7) AS small, ((b - 0.5) * 18 * 10 ^ (n % 19))::bigint AS large,
       repeat(left(hex, n % 33), 1 + (c ^ 9 * 30)::int) || (ARRAY['"', '\', E'\n', 'é', E'\x7f', '', '', '', '', '', ''])[1 + n % 11] AS word
FROM draws WHERE n <= 20000;
CREATE TABLE composites AS
SELECT *, ARRAY[small, n] AS smalls, array_fill(large, ARRAY[n % 40]) AS larges, ARRAY[word, 'x', word] AS words, (small, word, large)::triple AS all_three,
       jsonb_build_object('a' || word, ARRAY[small, n], 'big', large / CASE WHEN n % 5 = 0 THEN 8.0 ELSE 1 END,
                          'flag', n % 2 = 0, 'more', jsonb_build_array(word, '{}'::jsonb, array_fill(n % 9, ARRAY[n % 40]))) AS document
FROM members;
SELECT count(*), min(n) FILTER (WHERE (sketch_key(smalls), sketch_key(larges), sketch_key(words), sketch_key(all_three)) <>
       (sketch_key(sketch_key(small, n)), sketch_key(to_json(larges)::text), sketch_key(sketch_key(word, 'x', word)), sketch_key(sketch_key(small, word, large))))
FROM composites;
--> 20000|NULL
SELECT count(*), min(n) FILTER (WHERE sketch_key(part) <> sketch_key(regexp_replace(replace(part::text, ' ', ''), '(\.\d*[1-9])0*|\.0+', '\1', 'g')))
FROM composites, unnest(ARRAY[document, document -> 'big', document -> 'more' -> 0]) AS part;
--> 60000|NULL
SELECT sketch_key(nested::jsonb) = sketch_key(nested) FROM concat(repeat('[', 300), repeat(']', 300)) AS nested;
--> true

-- Members of every width and alignment, with NULLs anywhere, and values that are stored compressed or apart.
CREATE TABLE mixed AS
SELECT n, nullif(n % 3, 0)::int2 AS tiny, nullif(repeat(hex, n % 7 + (n % 100 / 99) * 2000), '') AS word, nullif(n % 4, 0) > 1 AS flag, nullif(n % 5, 0) / 8.0 AS exact,
       left(hex, 12)::macaddr AS card, nullif(n % 2, 0) * a AS share, hex::name AS label, hex::uuid AS id, nullif(n % 9, 0) * interval '1 hour' AS span, int4send(n) AS bytes
FROM draws WHERE n <= 3000;
CREATE TABLE nested AS
SELECT mixed AS whole, *, ARRAY[tiny, 1::int2, tiny] AS tinies, ARRAY[[word, 'x', NULL], ['', word, 'y']] AS grid, ARRAY[card, NULL, card] AS cards,
       ARRAY[exact, 1, exact] AS exacts, ARRAY[mixed, NULL, mixed] AS wholes, to_jsonb(ARRAY[word, word]) AS document
FROM mixed;
SELECT count(*), min(n) FILTER (WHERE
  (sketch_key(whole), sketch_key(VARIADIC tinies), sketch_key(VARIADIC grid), sketch_key(VARIADIC cards), sketch_key(VARIADIC exacts), sketch_key(VARIADIC wholes), sketch_key(document)) <>
  (sketch_key(sketch_key(n, tiny, word, flag, exact, card, share, label, id, span, bytes)), sketch_key(tiny, 1, tiny), sketch_key(sketch_key(word, 'x', NULL), sketch_key('', word, 'y')),
   sketch_key(card, NULL, card), sketch_key(exact, 1, exact), sketch_key(whole, NULL, whole), sketch_key(sketch_key(word, word))))
FROM nested;
--> 3000|NULL
