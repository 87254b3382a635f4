"""A key whose function stops at a gate, so that a test can hold a refresh or a build in the middle of its work."""

from support.waiting import wait_until

# Sessions that set test.has_pass walk through.
FUNCTION = """
CREATE FUNCTION gated(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
  WHILE current_setting('test.has_pass', true) IS DISTINCT FROM 'on'
        AND NOT pg_try_advisory_xact_lock_shared(1) LOOP
    PERFORM pg_sleep(0.01);
  END LOOP;
  RETURN $1;
END $$;"""
ALWAYS_CLOSED = FUNCTION.replace("pg_try_advisory_xact_lock_shared(1)", "false")
DAILY = "SELECT rollup_create('daily', 'events', 'day', 'hll_state(gated(who)) AS users');"
QUERY = "SELECT day, count(*) AS row_count, hll_state(gated(who)) AS users FROM events GROUP BY 1"
PASS = "SET test.has_pass = on;"
CLOSE = PASS + "SELECT pg_advisory_lock(1);"
OPEN = "SELECT pg_advisory_unlock_all();"


def wait_at_gate(observer, who):
    """Waits until a process for which the condition `who` holds has come to the gate, and gives its id."""
    sleepers = (f"SELECT pid FROM pg_stat_activity WHERE {who} AND wait_event = 'PgSleep'"
                " AND datname = current_database()")
    found = []
    wait_until(lambda: found.extend(observer.run(sleepers)) or found)
    return found[0][0]
