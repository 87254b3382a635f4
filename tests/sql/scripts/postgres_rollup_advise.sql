-- The arguments of rollup_advise. tests/sql/postgres_adviser has its advice.
SELECT count(*) FROM rollup_advise('{}');
--> 0
SELECT * FROM rollup_advise(ARRAY['SELECT 1', NULL]);
--> NULL|{1}|NULL|NULL|it does not group or aggregate the rows of a table where it reads them
--> NULL|{2}|NULL|NULL|it is not one SELECT
SELECT * FROM rollup_advise(NULL);
--! queries must not be NULL
SELECT * FROM rollup_advise();
--! it needs pg_stat_statements
