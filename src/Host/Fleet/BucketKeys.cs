namespace ViRealtime.Hosting.Fleet;

/// <summary>The keys of the fleet's bucket. Nodes of different releases share them, so they must not change.</summary>
/// <remarks>
/// <c>node.{id}</c> is a session. Each heartbeat writes it, with the node's <see cref="Advertisement"/> as its value.
/// <c>model.{name}</c> is a lease. Its value is the id of the owner's session, and it counts for as long as that session's key
/// exists. Its revision is the lease's fencing token. <c>version.{name}</c> is the fingerprint of the one version of a model
/// that may be served.
/// </remarks>
internal static class BucketKeys
{
    public const string NodePrefix = "node.";
    public const string ModelPrefix = "model.";
    public const string VersionPrefix = "version.";

    /// <summary>The value of a lease that its owner has released.</summary>
    public const string NoOwner = "";

    public static string OfNode(string id) => NodePrefix + id;

    public static string OfModel(string modelKey) => ModelPrefix + modelKey;

    public static string OfVersion(string modelKey) => VersionPrefix + modelKey;
}
