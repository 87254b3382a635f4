-- The tables that `ballpark load` creates, the same in SQLite and PostgreSQL. In SQLite a sketch is a BLOB.

CREATE TABLE books (
  book_id           integer PRIMARY KEY,
  path              text NOT NULL UNIQUE,
  title             text,
  author            text,
  language          text,
  encoding          text NOT NULL,
  content_hash      text NOT NULL,
  bytes             bigint NOT NULL,
  given_encoding    text,
  keeps_boilerplate integer NOT NULL
);

CREATE INDEX ballpark_books_by_content ON books (content_hash);

-- What else is known of a book, from --keep-column and --metadata.
CREATE TABLE book_fields (
  book_id integer NOT NULL,
  name    text NOT NULL,
  value   text NOT NULL,
  PRIMARY KEY (book_id, name)
);

-- No index or foreign key: either would slow loading many times over, and a count reads every row anyway.
CREATE TABLE tokens (
  book_id  integer NOT NULL,
  position integer NOT NULL,
  word     text NOT NULL
);

CREATE TABLE letters (
  book_id  integer NOT NULL,
  position integer NOT NULL,
  letter   text NOT NULL
);

-- A row for each unit, 'words' or 'letters', that a book is loaded in. A book with no token has NULL sketches.
CREATE TABLE book_sketches (
  book_id         integer NOT NULL,
  unit            text NOT NULL,
  token_count     bigint NOT NULL,
  distinct_sketch sketch,
  topk_sketch     sketch,
  PRIMARY KEY (book_id, unit)
);

-- What tells the editions of a book, by the content_hash of `books`. A database of release 1.0 gains it at its next load.
CREATE TABLE IF NOT EXISTS ballpark_editions (
  content_hash text PRIMARY KEY,
  ebook_number bigint,
  revision     bigint NOT NULL,
  is_document  integer NOT NULL,
  repertoire   integer NOT NULL,
  modified     bigint NOT NULL,
  word_count   bigint NOT NULL,
  phrases      sketch
);

-- What the loader last read of a book, by which it tells a user's correction in `books`; and the file that holds
-- the book, if it is a record. An older database gains it at its next load.
CREATE TABLE IF NOT EXISTS ballpark_origins (
  book_id     integer PRIMARY KEY,
  record_file text,
  title       text,
  author      text,
  language    text
);

CREATE INDEX IF NOT EXISTS ballpark_origins_by_file ON ballpark_origins (record_file);

-- What the loader last read of a record's kept columns, by which it tells a user's correction in `book_fields`.
CREATE TABLE ballpark_field_origins (
  book_id integer NOT NULL,
  name    text NOT NULL,
  value   text NOT NULL,
  PRIMARY KEY (book_id, name)
);

-- The loader adds the token options of `tokens` and `letters`, under those names.
CREATE TABLE ballpark_settings (
  name  text PRIMARY KEY,
  value text NOT NULL
);

INSERT INTO ballpark_settings (name, value) VALUES ('schema_version', '1'), ('last_book_id', '0');
