"""What only PostgreSQL has: encodings, schemas, privileges and passwords."""

import json
import uuid

from harness import DatabaseCase
from support.engines import Postgres, main
from support.program import FolderCase, ballpark


class Server(DatabaseCase):
    engine_type = Postgres

    def distinct_words(self, target):
        done = ballpark("compare", "--db", target, "--format", "json")
        self.assertEqual(done.returncode, 0, done.stderr)
        return {row["estimate"] for row in json.loads(done.stdout)["distinct"] if "loglog" not in row["method"]}

    def test_sketches_have_the_type_sketch(self):
        self.load(self.write("a.txt", "one"))
        self.assertEqual(self.db.run("SELECT pg_typeof(distinct_sketch), pg_typeof(topk_sketch) FROM book_sketches"),
                         [["sketch", "sketch"]])

    def test_a_latin1_database_gets_right_text_or_refuses_the_book(self):
        self.db = self.new_database(options="ENCODING 'LATIN1'")
        self.write("a.txt", "русский")
        self.write("é.txt", "café")
        self.assertRegex(self.load(loaded=1, refused=1), r"a\.txt: refused.*LATIN1")
        self.assertEqual(self.texts(), {"é.txt": "café"})
        self.assertEqual(self.db.run(f"SELECT {self.db.hex('hll_state(word)')} FROM tokens"),
                         self.db.run(f"SELECT {self.db.hex('distinct_sketch')} FROM book_sketches"))

    def test_a_sql_ascii_database_keeps_the_bytes(self):
        self.db = self.new_database(options="ENCODING 'SQL_ASCII'")
        self.load(self.write("a.txt", "café русский"), loaded=1)
        self.assertEqual(self.words(), ["café", "русский"])

    def test_the_databases_own_settings_do_not_matter(self):
        for setting in ("client_encoding = 'WIN1251'", "bytea_output = escape",
                        "default_transaction_isolation = serializable"):
            self.db.run(f"ALTER DATABASE {self.db.database} SET {setting}")
        self.load(self.write("a.txt", "café"), loaded=1)
        self.assertEqual(self.words(), ["café"])

    def test_the_extension_may_live_off_the_search_path(self):
        self.db.run('CREATE SCHEMA "Our Tools"; CREATE EXTENSION ballpark SCHEMA "Our Tools"')
        self.load(self.write("a.txt", "one two"), loaded=1)
        self.assertEqual(self.db.value("SELECT count(*) FROM public.tokens"), "2")
        self.assertEqual(self.distinct_words(self.db.target), {2})

    def test_another_schema_keeps_clear_of_the_users_tables(self):
        self.db.run("CREATE EXTENSION ballpark; CREATE SCHEMA corpus; CREATE TABLE tokens AS SELECT 'mine' AS word")
        self.write("a.txt", "one two")
        self.assert_fails(self.try_load(), "options=-csearch_path%3DSCHEMA")
        target = self.db.target + "&options=-csearch_path%3Dcorpus"
        self.assert_fails(ballpark("load", self.folder, "--db", target + "_mistyped"), "CREATE SCHEMA")
        self.assertEqual(ballpark("load", self.folder, "--db", target).returncode, 0)
        self.assertEqual(self.column("SELECT word FROM public.tokens; SELECT count(*) FROM corpus.tokens"),
                         ["mine", "2"])
        self.assertEqual(self.distinct_words(target), {2})

    def test_tables_later_on_the_search_path_are_found(self):
        self.load(self.write("a.txt", "one"))
        self.db.run(f"CREATE SCHEMA own; ALTER DATABASE {self.db.database} SET search_path = own, public")
        self.load(self.write("b.txt", "two"), loaded=1)
        self.assertEqual(self.db.value("SELECT count(*) FROM public.tokens"), "2")

    def test_a_user_who_may_not_create_the_extension_is_told_what_to_ask_for(self):
        role = f"reader_{uuid.uuid4().hex[:8]}"
        self.db.run(f"CREATE ROLE {role} LOGIN; GRANT CREATE ON SCHEMA public TO {role}")
        self.addCleanup(self.db.run, f"DROP OWNED BY {role} CASCADE; DROP ROLE {role}")
        arguments = ["load", self.write("a.txt", "one"), "--db", f"{self.db.target}&options=-crole%3D{role}"]
        self.assert_fails(ballpark(*arguments), "CREATE EXTENSION ballpark", "permission denied")
        self.db.run(f"GRANT CREATE ON DATABASE {self.db.database} TO {role}")
        self.assertEqual(ballpark(*arguments).returncode, 0)
        self.assertEqual(self.words(), ["one"])


class Passwords(FolderCase):
    def test_no_message_and_no_file_name_holds_one(self):
        book = self.write("a.txt", "one")
        # Whatever libpq makes of the rest, `host` sends it to a folder in which no server listens.
        nowhere = f"host={self.folder}"
        targets = [
            f"postgresql://me:hunter2@/db?{nowhere}",
            f"postgresql:///db?{nowhere}&password=hunter2",
            f"postgresql:///db?{nowhere}&password=a&hunter2",
            f"postgresql://me:hunter2%zz@/db?{nowhere}",
            f"postgresql://me:hunter2@[::1/db?{nowhere}",
            f"postgresql://me:hunter2/x@/db?{nowhere}",
            f"postgresql://me:a@b:hunter2@/db?{nowhere}",
            f"postgresql:/me:hunter2@/db?{nowhere}",
            "mysql://me:hunter2@/db",
            f"{nowhere} password=hunter2",
        ]
        uri = targets[0]
        commands = [["load", book, "--db", target] for target in targets]
        commands += [["load", uri], ["compare", uri], ["compare", f"--database={uri}"], [uri]]
        for command in commands:
            with self.subTest(command):
                done = ballpark(*command, cwd=self.folder)
                self.assertIn(done.returncode, (1, 2))
                self.assertIn("ballpark: ", done.stderr)
                self.assertNotIn("hunter2", done.stdout + done.stderr)
                self.assertEqual(list(self.folder.iterdir()), [book])


if __name__ == "__main__":
    main()
