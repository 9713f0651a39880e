namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// A variable of a quotient graph, or the element that it became as a pivot. An element lists the variables of its clique. A
/// variable lists its elements, then the variables that it is still joined to directly.
/// </summary>
internal struct QuotientNode
{
    /// <summary>Where its list starts.</summary>
    public int Start;

    /// <summary>The length of its list; 0 once it is absorbed or merged.</summary>
    public int Length;

    /// <summary>How many at the front of its list are elements.</summary>
    public int Elements;

    /// <summary>How many vertices a variable stands for, negated while it is in the pivot's clique; otherwise 0.</summary>
    public int Weight;

    /// <summary>A bound on the weight of a variable's neighbors, or the weight of an element's variables.</summary>
    public int Degree;

    /// <summary>An element's weight outside the clique of the pivot in <see cref="Stamp"/>.</summary>
    public int Outside;
    public int Stamp;

    /// <summary>Says which comparison of lists last met it.</summary>
    public int Mark;
}
