using ViRealtime.LinearAlgebra.Sparse.Blocks;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// The convex quadratic program whose optimum is a grid market's equilibrium (Hobbs 2001). <see cref="ProgramStructure"/> writes
/// its matrix, and <see cref="ProgramNumbers"/> the rest.
/// </summary>
/// <remarks>
/// <para>
/// It minimizes the cost of production, less the consumers' benefit, plus ½·conduct·|p′|·exposure² for each portfolio. The
/// derivative of the last term is the Cournot markup. In general form, with the multipliers on the right:
/// </para>
/// <code>
/// minimize    Σ cⱼ·xⱼ + ½·hⱼ·xⱼ²     for lⱼ ≤ xⱼ ≤ uⱼ and any angles θ
/// subject to  A·x = b                                                        y
///             θ(from) − θ(to) − reactance·flow = shift, for each line        ν
/// </code>
/// <para>The rows of A, in each period:</para>
/// <code>
/// zone        outputs + net discharge + net imports + shed − spill − consumption = fixed load      y is the price
/// portfolio   outputs + net discharge − exposure = contracts                                       −y is the markup
/// limit       Σ weight·output + Σ weight·flow − usage = 0                                          −y is the shadow price
/// store       level − last level − hours·(efficiency·charge − discharge) = 0
/// ramp        output − last output − change = 0
/// </code>
/// <para>A vector over the rows has a pair of numbers for each: one for y, and one for θ, which only zones use.</para>
/// </remarks>
internal sealed class GridProgram
{
    /// <summary>The most blocks that its factor may have: a gibibyte of numbers.</summary>
    public const int MostBlocks = 1 << 25;

    // Neighbouring entries often add to the same sum, and each would wait for the last. So products take them in turn from this
    // many stretches of the list.
    private const int Strands = 7;

    private readonly BufferPool _pool;
    private readonly PooledList<Entry> _interleaved;

    /// <exception cref="ArgumentException">The grid is too densely meshed.</exception>
    public GridProgram(BufferPool pool, MarketData data)
    {
        _pool = pool;
        Data = data;
        Rows = new GridRows(data.Layout);
        Variables = new GridVariables(pool, data);
        Pattern = new BlockPattern(pool, Rows.Count);
        Lower = RentVariables();
        Upper = RentVariables();
        Cost = RentVariables();
        Curvature = RentVariables();
        Right = RentRows();
        RowWeights = RentRows();
        Entries = new PooledList<Entry>(pool);
        _interleaved = new PooledList<Entry>(pool);
        FirstEntry = pool.RentUninitialized<int>(Variables.Capacity + 1);
        Branches = pool.Rent<Branch>(Variables.Flows);
        Reactance = RentFlows();
        Shift = RentFlows();
        AngleWeights = RentFlows();
        LimitScales = pool.Rent<double>(data.Layout.Limits);
        Ramps = new PooledList<Ramp>(pool);
        IsRampEnforced = pool.Rent<bool>(Rows.Count);
        AngleIslands = pool.Rent<AngleIsland>(Rows.Count);
    }

    public MarketData Data { get; }

    public GridRows Rows { get; }

    public GridVariables Variables { get; }

    /// <summary>The pattern of A·Aᵀ's factor.</summary>
    public BlockPattern Pattern { get; }

    /// <summary>For each row, the zones whose angles are tied to its own. A row that is no zone's is by itself.</summary>
    public Buffer<AngleIsland> AngleIslands { get; }

    public int Count => Variables.RampsStart + Ramps.Count;

    /// <summary>The <see cref="Lanes"/> that hold the variables. The rest of the last is fixed at 0.</summary>
    public int Blocks => Lanes.BlocksFor(Count);

    public Buffer<double> Lower { get; }

    public Buffer<double> Upper { get; }

    /// <summary>c.</summary>
    public Buffer<double> Cost { get; }

    /// <summary>h.</summary>
    public Buffer<double> Curvature { get; }

    /// <summary>b, as a vector over the rows.</summary>
    public Buffer<double> Right { get; }

    /// <summary>What turns each row's error into the market's units, and each zone's Σ ±ν into a price.</summary>
    public Buffer<double> RowWeights { get; }

    /// <summary>A's entries, by variable. A flow's −1 and +1 in the rows of its two zones are not among them.</summary>
    public PooledList<Entry> Entries { get; }

    /// <summary>Where each variable's entries start, and where the last one's end.</summary>
    public Buffer<int> FirstEntry { get; }

    /// <summary>Each flow's rows.</summary>
    public Buffer<Branch> Branches { get; }

    /// <summary>Each flow's reactance; 0 if it does not tie angles.</summary>
    public Buffer<double> Reactance { get; }

    public Buffer<double> Shift { get; }

    /// <summary>What turns the error of each flow's angles into the market's units; 0 if it does not tie angles.</summary>
    public Buffer<double> AngleWeights { get; }

    /// <summary>Each limit's largest weight, by which its row is divided.</summary>
    public Buffer<double> LimitScales { get; }

    /// <summary>The ramps that have a row and a variable. Most never bind, so each waits until an answer breaches it.</summary>
    public PooledList<Ramp> Ramps { get; }

    /// <summary>By row, whether it belongs to one of the <see cref="Ramps"/>.</summary>
    public Buffer<bool> IsRampEnforced { get; }

    /// <summary>Whether a zone may shed more than its own load. See <see cref="Relaxation"/>.</summary>
    public bool ShedsFreely { get; set; }

    /// <summary>The size of a typical reactance.</summary>
    public double ReactanceScale { get; set; } = 1;

    /// <summary>Counts the changes of the matrix, so that a factor can tell that it is out of date.</summary>
    public int MatrixVersion { get; set; }

    /// <summary>A vector over the variables. It holds anything, so that room which is never used costs nothing.</summary>
    public Buffer<double> RentVariables() => _pool.RentUninitialized<double>(Variables.Capacity);

    public Buffer<double> RentFlows() => _pool.RentColumn(Variables.Flows);

    public Buffer<double> RentRows() => _pool.RentColumn(2 * Rows.Count);

    /// <summary>The part of a vector over the variables that is in use.</summary>
    public Span<Lanes> BlocksOf(Buffer<double> column) => column.First(Blocks * Lanes.Count).Blocks();

    public ReadOnlySpan<Entry> EntriesOf(int variable) =>
        Entries.Slice(FirstEntry[variable], FirstEntry[variable + 1] - FirstEntry[variable]);

    /// <summary>Adds factor · Aᵀ·y to a vector over the variables, as far as <see cref="Entries"/> go.</summary>
    public void AddTransposedProduct(double factor, Buffer<double> y, Buffer<double> result)
    {
        foreach (ref Entry entry in _interleaved.Span)
            result[entry.Variable] += factor * entry.Value * y[2 * entry.Row];
    }

    /// <summary>Adds factor · A·x to a vector over the rows, as far as <see cref="Entries"/> go.</summary>
    public void AddProduct(double factor, Buffer<double> x, Buffer<double> result)
    {
        foreach (ref Entry entry in _interleaved.Span)
            result[2 * entry.Row] += factor * entry.Value * x[entry.Variable];
    }

    /// <summary>Fills <see cref="FirstEntry"/> and prepares the products, once the entries are written.</summary>
    public void IndexEntries()
    {
        ReadOnlySpan<Entry> entries = Entries.Span;
        for (int variable = 0, next = 0, end = GridVariables.Padded(Count); variable <= end; variable++)
        {
            FirstEntry[variable] = next;
            while (next < entries.Length && entries[next].Variable == variable)
                next++;
        }

        _interleaved.Clear();
        int length = (entries.Length + Strands - 1) / Strands;
        for (int first = 0; first < length; first++)
        {
            for (int k = first; k < entries.Length; k += length)
                _interleaved.Add(entries[k]);
        }
    }
}

/// <summary>An entry of A.</summary>
internal readonly record struct Entry(int Variable, int Row, double Value);

/// <summary>The rows of a flow's two zones, and the slot of their block in the factor.</summary>
internal readonly record struct Branch(int From, int To, int Slot);

/// <summary>The change of an output from the period before to this one.</summary>
internal readonly record struct Ramp(int Output, int Period);

/// <summary>The zones of one period that lines with a reactance join.</summary>
/// <param name="Reference">The row of the first of them in the market, whose angle is 0.</param>
/// <param name="Last">The last of their rows.</param>
/// <param name="Share">One over their number.</param>
internal readonly record struct AngleIsland(int Reference, int Last, double Share);
