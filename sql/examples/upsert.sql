-- Keeps a sketch up to date as rows arrive. A visitor who is sent twice still counts once.

CREATE TEMP TABLE page_visitors (page text PRIMARY KEY, visitors sketch NOT NULL);

-- A batch: build its sketches, and merge each into the stored one.
WITH batch (page, visitor) AS (VALUES ('/', 'ann'), ('/', 'bob'), ('/about', 'ann'))
INSERT INTO page_visitors SELECT page, hll_state(visitor) FROM batch GROUP BY page
ON CONFLICT (page) DO UPDATE SET visitors = sketch_union(page_visitors.visitors, excluded.visitors);

WITH batch (page, visitor) AS (VALUES ('/', 'bob'), ('/', 'cy'), ('/shop', 'cy'))
INSERT INTO page_visitors SELECT page, hll_state(visitor) FROM batch GROUP BY page
ON CONFLICT (page) DO UPDATE SET visitors = sketch_union(page_visitors.visitors, excluded.visitors);

-- One value, for a page that has a row already.
UPDATE page_visitors SET visitors = sketch_add(visitors, 'dee') WHERE page = '/about';

SELECT page, sketch_estimate(visitors) AS unique_visitors FROM page_visitors ORDER BY page;
