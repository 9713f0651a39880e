using System.Text;
using Microsoft.Data.Sqlite;

namespace ViRealtime.Adapters.Stores;

/// <summary>One connection to a SQLite file, with its prepared statements.</summary>
internal sealed class Database : IDisposable
{
    /// <summary>How long to wait for another process to give up the file's lock.</summary>
    private const int LockTimeoutSeconds = 1;

    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _commands = [];

    public Database(string path)
    {
        var options = new SqliteConnectionStringBuilder
        {
            DataSource = path,
            Pooling = false,
            DefaultTimeout = LockTimeoutSeconds,
        };
        _connection = new SqliteConnection(options.ToString());
        _connection.Open();
    }

    /// <summary>Reads a text that was selected as a BLOB, which keeps a zero character from ending it.</summary>
    public static string TextOf(SqliteDataReader row, int column) => Encoding.UTF8.GetString(row.GetFieldValue<byte[]>(column));

    /// <summary>Does some work whole or not at all.</summary>
    public void Transact(Action work)
    {
        try
        {
            Run("BEGIN IMMEDIATE");
            work();
            Run("COMMIT");
        }
        finally
        {
            // After a failure, SQLite has often rolled back already.
            if (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
                Run("ROLLBACK");
        }
    }

    public void Run(string sql, params ReadOnlySpan<object> values) => Command(sql, values).ExecuteNonQuery();

    public T Scalar<T>(string sql) => (T)Command(sql).ExecuteScalar()!;

    public List<T> Query<T>(string sql, Func<SqliteDataReader, T> read)
    {
        var rows = new List<T>();
        using SqliteDataReader reader = Command(sql).ExecuteReader();
        while (reader.Read())
            rows.Add(read(reader));
        return rows;
    }

    public void Dispose()
    {
        foreach (SqliteCommand command in _commands.Values)
            command.Dispose();
        _connection.Dispose();
    }

    /// <summary>The prepared statement for some SQL, with its parameters ?1, ?2 and so on set to these values.</summary>
    private SqliteCommand Command(string sql, params ReadOnlySpan<object> values)
    {
        if (!_commands.TryGetValue(sql, out SqliteCommand? command))
        {
            command = new SqliteCommand(sql, _connection);
            _commands[sql] = command;
            for (int i = 1; i <= values.Length; i++)
                command.Parameters.AddWithValue($"?{i}", null);
        }

        for (int i = 0; i < values.Length; i++)
            command.Parameters[i].Value = values[i];
        return command;
    }
}
