-- A roll-up over a table that keeps three partitions of :period seconds each.

CREATE TABLE visits(slot bigint, id bigint, tenant integer, who integer, page text, cents integer) PARTITION BY LIST (slot);
CREATE INDEX ON visits (slot, tenant);
CREATE FUNCTION current_slot() RETURNS bigint STABLE LANGUAGE sql RETURN floor(extract(epoch FROM now()) / :period);

CREATE PROCEDURE turn_partitions() LANGUAGE plpgsql AS $$
DECLARE
  name text;
BEGIN
  FOR ahead IN 0..10 LOOP
    name = 'visits_' || current_slot() + ahead;
    CONTINUE WHEN to_regclass(name) IS NOT NULL;
    EXECUTE format('CREATE TABLE %I PARTITION OF visits FOR VALUES IN (%s)', name, current_slot() + ahead);
  END LOOP;
  FOR name IN SELECT relname FROM pg_class WHERE relkind = 'r' AND substring(relname FROM '^visits_(\d+)$')::bigint < current_slot() - 2 LOOP
    EXECUTE format('DROP TABLE %I', name);
  END LOOP;
END $$;
CALL turn_partitions();

SELECT rollup_create('by_slot', 'SELECT slot, tenant, count(*) AS n, sum(cents) AS cents, hll_distinct(who) AS users,
                                        space_saving_topk(page, 3) AS pages FROM visits GROUP BY 1, 2') \gset

CREATE PROCEDURE check_tenant(wanted integer) LANGUAGE plpgsql SET ballpark.use_rollups = off AS $$
BEGIN
  ASSERT array(SELECT (slot, n, cents, users)::text FROM by_slot WHERE tenant = wanted ORDER BY slot)
       = array(SELECT (slot, count(*), sum(cents), hll_distinct(who))::text FROM visits WHERE tenant = wanted GROUP BY slot ORDER BY slot),
    'the roll-up differs from its query';
END $$;

-- The worker may be resting between two runs.
CREATE VIEW samples_now AS SELECT
  (SELECT sum(pg_total_relation_size(oid))::bigint / 1024 FROM pg_class WHERE relname LIKE 'by\_slot%' AND relkind = 'r') AS size_kb,
  (SELECT max(substring(pg_read_file('/proc/' || pid || '/status', 0, 9999, true) FROM 'RssAnon:\s*(\d+)')::integer)
   FROM pg_stat_activity WHERE backend_type = 'ballpark roll-up worker') AS worker_kb;
CREATE TABLE samples(second integer, size_kb bigint, worker_kb integer);
