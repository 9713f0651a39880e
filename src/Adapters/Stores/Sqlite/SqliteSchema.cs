using System.Numerics;

namespace ViRealtime.Adapters.Stores;

/// <summary>The tables of a state, and how an earlier format becomes the present one.</summary>
internal static class SqliteSchema
{
    public const int FormatVersion = 2;

    /// <summary>Marks the file as ours. It is "ViRt" in ASCII.</summary>
    private const int ApplicationId = 0x56695274;

    // The first row of `updates` may be a checkpoint: it stands for all updates up to its sequence.
    private static readonly string FirstFormat = $"""
        CREATE TABLE model (fingerprint TEXT NOT NULL);
        CREATE TABLE updates (sequence INTEGER PRIMARY KEY, body TEXT NOT NULL);
        CREATE TABLE ids (sequence INTEGER PRIMARY KEY, id TEXT NOT NULL);
        CREATE TABLE cursors (feed TEXT PRIMARY KEY, cursor TEXT NOT NULL);
        PRAGMA application_id = {ApplicationId};
        """;

    // The rows of format 1 have no checksum, and stay until the next checkpoint. `is_open` is 1 from the start of a service until
    // it stops cleanly. `probes` is there to be written, to find out whether a failing disk works again.
    private const string ToSecondFormat = """
        ALTER TABLE updates ADD COLUMN checksum INTEGER;
        ALTER TABLE model ADD COLUMN is_open INTEGER NOT NULL DEFAULT 0;
        ALTER TABLE model ADD COLUMN probes INTEGER NOT NULL DEFAULT 0;
        PRAGMA user_version = 2;
        """;

    /// <summary>The format of a file; 0 if it is new.</summary>
    /// <exception cref="InputException">It is not ours, or has a later format.</exception>
    public static long FindVersion(Database database)
    {
        long application = database.Scalar<long>("PRAGMA application_id");
        if (application == 0 && database.Scalar<long>("SELECT count(*) FROM sqlite_schema") == 0)
            return 0;
        if (application != ApplicationId)
            throw new InputException("this is not a ViRealtime state");
        long version = database.Scalar<long>("PRAGMA user_version");
        if (version is < 1 or > FormatVersion)
            throw new InputException($"the state has format {version}, which this program does not know; use a newer one");
        return version;
    }

    /// <summary>Brings a file to the present format. The caller has begun a transaction.</summary>
    /// <param name="database">The file.</param>
    /// <param name="version">What <see cref="FindVersion"/> gave.</param>
    /// <param name="stamp">The stamp for a new file.</param>
    public static void Migrate(Database database, long version, string stamp)
    {
        if (version < 1)
        {
            database.Run(FirstFormat);
            database.Run("INSERT INTO model VALUES (?1)", stamp);
        }

        if (version < 2)
            database.Run(ToSecondFormat);
    }

    /// <summary>The CRC-32C of an update's text, by its UTF-16 units. SQLite checks only the structure of its pages.</summary>
    public static long ChecksumOf(string body)
    {
        uint checksum = uint.MaxValue;
        foreach (char unit in body)
            checksum = BitOperations.Crc32C(checksum, unit);
        return ~checksum;
    }
}
