using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Matrices;
using ViRealtime.Sets;
using SparseRow = (int[] Indices, double[] Values, double Limit);

namespace ViRealtime.Adapters.Models.Inequalities;

/// <summary>Reads a set.</summary>
internal static class SetJson
{
    private const int MostParts = 1_000_000;

    /// <param name="json">The set's object.</param>
    /// <param name="dimension">Its dimension; null for a factor of a product, which must show its own.</param>
    /// <param name="rows">The reader of a polyhedron's rows.</param>
    public static ConvexSet Read(JsonObject json, int? dimension, RowsJson rows)
    {
        string type = json.Id("type").ToLowerInvariant();
        dimension = json.OptionalWhole("dimension", 1, MatrixMarket.LargestSize) ?? dimension;
        ConvexSet set = json.Checked<ConvexSet>(() => type switch
        {
            "free" => Box.Free(Known(json, dimension)),
            "orthant" => Box.Orthant(Known(json, dimension)),
            "box" => ReadBounds(json, dimension),
            "simplex" => new Simplex(Known(json, dimension), json.OptionalNumber("total") ?? 1),
            "ball" => ReadBall(json, dimension),
            "halfspace" or "half-space" => ReadHalfSpace(json, dimension),
            "polyhedron" => ReadPolyhedron(json, dimension, rows),
            "product" => new ProductSet([.. json.Objects("sets", MostParts).Select(part => Read(part, dimension: null, rows))]),
            _ => throw json.Fault(
                "type",
                $"{InputException.Quote(type)} is not free, orthant, box, simplex, ball, half-space, polyhedron or product"),
        });
        json.RefuseUnread();
        if (dimension is not null && set.Dimension != dimension)
            throw json.Fault($"the set has {set.Dimension} dimensions, and {dimension} are needed");
        return set;
    }

    private static int Known(JsonObject json, int? dimension) => dimension ?? throw json.Missing("dimension");

    private static Ball ReadBall(JsonObject json, int? dimension)
    {
        double[] center = json.Has("center") ? json.Numbers("center", dimension) : new double[Known(json, dimension)];
        return new Ball(center, json.Number("radius"));
    }

    private static HalfSpace ReadHalfSpace(JsonObject json, int? dimension)
    {
        (int[] indices, double[] values, double limit) = RowsJson.ReadRow(json, ref dimension);
        json.RefuseUnread();
        var normal = new double[Known(json, dimension)];
        for (int i = 0; i < indices.Length; i++)
            normal[indices[i]] += values[i];
        return new HalfSpace(normal, limit);
    }

    private static Polyhedron ReadPolyhedron(JsonObject json, int? dimension, RowsJson rows)
    {
        SparseRow[] inequalities = rows.Read(json, "inequalities", ref dimension);
        SparseRow[] equations = rows.Read(json, "equations", ref dimension);
        Box bounds = ReadBounds(json, dimension);

        // Building it can take long, and a misspelt field is the likelier cause of an empty one.
        json.RefuseUnread();
        return Polyhedron.FromSparseRows(bounds, inequalities, equations);
    }

    // A bound is one number for all coordinates, or a list; null is no bound.
    private static Box ReadBounds(JsonObject json, int? dimension)
    {
        JsonElement? lower = json.Optional("lower");
        JsonElement? upper = json.Optional("upper");
        int size = Known(json, dimension ?? LengthOf(lower) ?? LengthOf(upper));
        return new Box(Read(lower, "lower", double.NegativeInfinity), Read(upper, "upper", double.PositiveInfinity));

        double[] Read(JsonElement? bound, string name, double none) => bound is null
            ? [.. Enumerable.Repeat(none, size)]
            : JsonObject.ToNumbersOrOne(bound.Value, json.PathOf(name), size, none);
    }

    private static int? LengthOf(JsonElement? bound) =>
        bound is { ValueKind: JsonValueKind.Array } list ? list.GetArrayLength() : null;
}
