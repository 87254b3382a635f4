"""Statements that are prepared by the protocol, as most drivers send them. psycopg2 cannot."""

import ctypes
from ctypes import c_char_p, c_int, c_void_p


class ProtocolSession:
    def __init__(self, uri):
        self.libpq = ctypes.CDLL("libpq.so.5")
        self.connection = c_void_p(self.call("PQconnectdb", c_void_p, uri.encode()))

    def call(self, name, result_type, *arguments):
        function = getattr(self.libpq, name)
        function.restype = result_type
        return function(*arguments)

    def rows_of(self, name, *arguments):
        result = c_void_p(self.call(name, c_void_p, self.connection, *arguments))
        error = self.call("PQresultErrorMessage", c_char_p, result)
        rows = [tuple(self.call("PQgetvalue", c_char_p, result, row, column).decode()
                      for column in range(self.call("PQnfields", c_int, result)))
                for row in range(self.call("PQntuples", c_int, result))]
        self.call("PQclear", None, result)
        assert not error, error
        return rows

    def run(self, sql):
        return self.rows_of("PQexec", sql.encode())

    def prepare(self, name, sql):
        self.rows_of("PQprepare", name.encode(), sql.encode(), 0, None)

    def execute(self, name, *parameters):
        values = (c_char_p * len(parameters))(*(parameter.encode() for parameter in parameters))
        return self.rows_of("PQexecPrepared", name.encode(), len(parameters), values, None, None, 0)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.call("PQfinish", None, self.connection)
