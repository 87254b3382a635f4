\set tenant random(0, 49)
\set id random(0, 999)
INSERT INTO visits SELECT current_slot(), :id + n, :tenant, random() * 100000, '/page/' || 5000 / (1 + (:id * n) % 4999), n FROM generate_series(1, 20) AS n;
INSERT INTO visits VALUES (current_slot(), :id, (:tenant + 1) % 50, :id, '/', 1);
UPDATE visits SET cents = cents + 1, who = who + :id % 2 WHERE slot = current_slot() AND tenant = :tenant AND id = :id + 1;
DELETE FROM visits WHERE slot = current_slot() - 1 AND tenant = :tenant AND id = :id;
CALL check_tenant(:tenant);
