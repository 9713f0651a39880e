using Microsoft.Data.Sqlite;

namespace ViRealtime.Adapters.Stores;

/// <summary>One model's log in a SQLite file, which it locks against other processes for as long as it is open.</summary>
internal sealed class SqliteStore : IUpdateStore
{
    public const string Extension = ".db";

    // SQLite's result codes for trouble that may pass. The first here means that another process has the file's lock.
    private const int Busy = 5;
    private const int InputOutputError = 10;
    private const int DiskFull = 13;

    /// <summary>ENOSPC, the system's own code for a full disk.</summary>
    private const int NoSpace = 28;

    /// <summary>The size to which SQLite cuts back its own write-ahead file after a large transaction.</summary>
    private const int JournalLimitBytes = 8 << 20;

    private const long LeastCharactersBetweenCheckpoints = 8 << 20;

    /// <summary>What each row counts for beside its text, so that many small updates lead to a checkpoint too.</summary>
    private const int CharactersForRow = 200;

    private readonly CheckpointPolicy _checkpoints = new(LeastCharactersBetweenCheckpoints);
    private readonly string _path;
    private readonly Database _database;
    private readonly LastSequenceFile _lastSequence;

    /// <summary>What the file held when it was opened, until <see cref="Read"/> hands that over.</summary>
    private StoredLog? _found;

    private SqliteStore(string path, Database database, LastSequenceFile lastSequence)
    {
        _path = path;
        _database = database;
        _lastSequence = lastSequence;
    }

    public bool WantsCheckpoint => _checkpoints.IsDue;

    public static string FileNameOf(string model) => Uri.EscapeDataString(model) + Extension;

    /// <summary>Opens a model's state, or else creates it.</summary>
    /// <exception cref="InputException">The file is in use, cannot be written, is damaged, or has an unknown format.</exception>
    public static SqliteStore Open(string folder, Model model)
    {
        string path = Path.Combine(folder, FileNameOf(model.Name));
        LastSequenceFile? lastSequence = null;
        Database? database = null;
        try
        {
            if (File.Exists(folder))
                throw new InputException($"{folder} is a file, and a folder is needed");
            Directory.CreateDirectory(folder);
            bool wasEmpty = CheckForEmptyFile(path);
            lastSequence = new LastSequenceFile(path);
            database = new Database(path);
            var store = new SqliteStore(path, database, lastSequence);
            store.Prepare(ModelStamp.Of(model), wasEmpty);
            return store;
        }
        catch (Exception e)
        {
            database?.Dispose();
            lastSequence?.Dispose();
            throw Describe(path, e);
        }
    }

    /// <summary>The bytes of a state file that holds one checkpoint.</summary>
    public static async Task<byte[]> ExportAsync(Model model, LogEntry checkpoint)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("virealtime-");
        try
        {
            using (SqliteStore store = Open(folder.FullName, model))
                await store.AppendAsync(checkpoint).ConfigureAwait(false);
            return await File.ReadAllBytesAsync(Path.Combine(folder.FullName, FileNameOf(model.Name))).ConfigureAwait(false);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public StoredLog Read() => Interlocked.Exchange(ref _found, null) ?? throw new InvalidOperationException("It has been read.");

    public ValueTask AppendAsync(LogEntry entry)
    {
        Write(() =>
        {
            foreach (StoredUpdate update in entry.Updates)
                Insert(update);
            foreach ((long sequence, string id) in entry.Ids)
                _database.Run("INSERT INTO ids VALUES (?1, ?2)", sequence, id);
            foreach ((string feed, string? cursor) in entry.Cursors)
                SetCursor(feed, cursor);
            if (entry.Updates.Count == 0)
                _database.Run("UPDATE model SET probes = probes + 1");
        });
        if (entry.Updates is [.., var last])
            _lastSequence.Write(last.Sequence);
        _checkpoints.CountAppend(SizeOf(entry));
        return ValueTask.CompletedTask;
    }

    // The ids and cursors are in their tables already.
    public ValueTask CheckpointAsync(LogEntry checkpoint, string stamp)
    {
        long oldestRememberedId = checkpoint.Ids.FirstOrDefault()?.Sequence ?? 0;
        Write(() =>
        {
            _database.Run("DELETE FROM updates");
            Insert(checkpoint.Updates.Single());
            _database.Run("DELETE FROM ids WHERE sequence < ?1", oldestRememberedId);
            _database.Run("UPDATE model SET fingerprint = ?1", stamp);
        });
        _checkpoints.CountCheckpoint(SizeOf(checkpoint));
        return ValueTask.CompletedTask;
    }

    public void Dispose()
    {
        try
        {
            _database.Run("UPDATE model SET is_open = 0");
        }
        catch (SqliteException)
        {
            // The next start then takes this for a kill, which loses nothing.
        }

        _database.Dispose();
        _lastSequence.Dispose();
    }

    private static long SizeOf(LogEntry entry) => entry.Updates.Sum(update => (long)update.Json.Length + CharactersForRow);

    // SQLite would delete the write-ahead file of an empty database, and with it all that is left of the state.
    private static bool CheckForEmptyFile(string path)
    {
        bool isEmpty = new FileInfo(path) is { Exists: true, Length: 0 };
        if (isEmpty && new FileInfo($"{path}-wal") is { Exists: true, Length: > 0 })
            throw new InputException("it is empty, but its -wal file is not; restore it, or move both away to start afresh");
        return isEmpty;
    }

    private static InputException Describe(string path, Exception failure)
    {
        string reason = failure.GetBaseException() switch
        {
            SqliteException { SqliteErrorCode: Busy } => "another process is using this state",
            DllNotFoundException => "SQLite's library, libe_sqlite3.so, must lie beside the program",
            _ => failure.Message,
        };
        bool isTransient = failure
            is SqliteException { SqliteErrorCode: Busy or InputOutputError or DiskFull } or IOException { HResult: NoSpace };
        return new InputException($"{path}: {reason}", failure) { IsTransient = isTransient };
    }

    private static InputException Damaged(string what) =>
        new($"the state is damaged: {what}; restore a backup, or move the file away to start afresh");

    private static StoredUpdate ReadUpdate(SqliteDataReader row)
    {
        var update = new StoredUpdate(row.GetInt64(0), row.GetString(1));
        if (!row.IsDBNull(2) && row.GetInt64(2) != SqliteSchema.ChecksumOf(update.Json))
            throw Damaged($"update {update.Sequence} does not match its checksum");
        return update;
    }

    private void Prepare(string stamp, bool wasEmpty)
    {
        // In this mode SQLite keeps each lock that it takes until the connection closes.
        _database.Run("PRAGMA locking_mode = EXCLUSIVE");
        long version = SqliteSchema.FindVersion(_database);
        if (_database.Scalar<string>("PRAGMA quick_check(1)") is var check and not "ok")
            throw Damaged(check.ReplaceLineEndings(" "));

        // With FULL, a commit returns only once it is on the disk, so an acknowledged update survives a power cut.
        _database.Run($"PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = {JournalLimitBytes}");
        _database.Transact(() =>
        {
            SqliteSchema.Migrate(_database, version, stamp);
            _found = ReadLog(wasEmpty);
            _database.Run("UPDATE model SET is_open = 1");
        });

        // The mark must be in the main file, since it is to show that the other files are missing.
        _database.Run("PRAGMA wal_checkpoint(TRUNCATE)");
        _lastSequence.Write(_found!.Entries.Updates.LastOrDefault()?.Sequence ?? 0);
        _checkpoints.CountAppend(SizeOf(_found.Entries));
    }

    private StoredLog ReadLog(bool wasEmpty)
    {
        var entries = new LogEntry(
            _database.Query("SELECT sequence, body, checksum FROM updates ORDER BY sequence", ReadUpdate),
            _database.Query(
                "SELECT sequence, CAST(id AS BLOB) FROM ids ORDER BY sequence",
                row => new StoredId(row.GetInt64(0), Database.TextOf(row, 1))),
            _database.Query(
                "SELECT CAST(feed AS BLOB), CAST(cursor AS BLOB) FROM cursors",
                row => (Database.TextOf(row, 0), (string?)Database.TextOf(row, 1))).ToDictionary());
        return new StoredLog(_path, entries, _database.Scalar<string>("SELECT fingerprint FROM model"))
        {
            NeedsCheckpoint = _database.Scalar<long>("SELECT count(*) FROM updates WHERE checksum IS NULL") > 0,
            Loss = FindLoss(entries.Updates.LastOrDefault()?.Sequence ?? 0, wasEmpty),
        };
    }

    private string? FindLoss(long sequence, bool wasEmpty)
    {
        long? acknowledged = _lastSequence.Read();
        if (acknowledged > sequence)
        {
            return $"it ends at update {sequence}, but {acknowledged} were acknowledged; "
                + "it or its -wal file has been damaged, removed or replaced by an older copy, and the later updates are lost";
        }

        if (acknowledged is null && _database.Scalar<long>("SELECT is_open FROM model") != 0)
        {
            return $"it was copied while in use, without its {LastSequenceFile.Suffix} file, "
                + $"so the updates after {sequence} may be lost";
        }

        return wasEmpty ? "the file was empty, so any updates that it held are lost" : null;
    }

    private void Insert(StoredUpdate update) => _database.Run(
        "INSERT INTO updates VALUES (?1, ?2, ?3)", update.Sequence, update.Json, SqliteSchema.ChecksumOf(update.Json));

    private void SetCursor(string feed, string? cursor)
    {
        if (cursor is null)
            _database.Run("DELETE FROM cursors WHERE feed = ?1", feed);
        else
            _database.Run("REPLACE INTO cursors VALUES (?1, ?2)", feed, cursor);
    }

    private void Write(Action work)
    {
        // A deleted file still takes writes for as long as it is open, and they would all be lost at the next start.
        if (!File.Exists(_path))
            throw new IOException($"{_path} cannot be written: it has been moved or deleted");
        try
        {
            _database.Transact(work);
        }
        catch (SqliteException e)
        {
            throw new IOException($"{_path} cannot be written: {e.Message}", e);
        }
    }
}
