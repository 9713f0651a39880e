using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// The linear system that every second-order step solves: (J + diag(shift))·d = right, over the coordinates that are kept, with
/// d = 0 in the others. One is shared by all the methods on a problem, and holds the factors of whichever used it last.
/// </summary>
/// <remarks>
/// A method writes <see cref="Shift"/> and <see cref="IsKept"/>, and calls <see cref="Pose"/>. For each right side it then writes
/// <see cref="Right"/>, calls <see cref="Ask"/>, and calls <see cref="Solve"/> until that no longer pauses.
/// </remarks>
internal abstract class NewtonSystem
{
    // A sparse factorization takes about this many times as long for each operation as a dense one, and has overheads worth this
    // many operations. So the smallest problems are dense whatever their pattern.
    private const double SparsePenalty = 2;
    private const double SparseOverhead = 1000;

    private bool _isEquilibrating;

    protected NewtonSystem(Problem problem, JacobianMatrix jacobian, double operations)
    {
        Problem = problem;
        Jacobian = jacobian;
        Operations = operations;
        Equilibration = new Equilibration(problem, jacobian);
        Shift = problem.Pool.RentColumn(problem.Size);
        Right = problem.Pool.RentColumn(problem.Size);
        Solution = problem.Pool.RentColumn(problem.Size);
        Residual = problem.Pool.RentColumn(problem.Size);
        IsDual = problem.Pool.RentColumn(problem.Size);
        IsKept = problem.Pool.Rent<bool>(problem.Size);
    }

    public JacobianMatrix Jacobian { get; }

    public Equilibration Equilibration { get; }

    /// <summary>The multiply-adds of one factorization with every coordinate kept.</summary>
    public double Operations { get; }

    /// <summary>
    /// Whether J is [P Aᵀ; −A Q] with P and Q symmetric, in some order of the coordinates, as a program's optimality conditions
    /// are. It is looked for only in a constant sparse J.
    /// </summary>
    public bool HasDuals { get; private set; }

    /// <summary>If so, 1 for the coordinates of the second block, which are the program's multipliers. Otherwise 0.</summary>
    public Buffer<double> IsDual { get; }

    public Buffer<double> Shift { get; }

    public Buffer<bool> IsKept { get; }

    public Buffer<double> Right { get; }

    /// <summary>d.</summary>
    public Buffer<double> Solution { get; }

    /// <summary>The shift of the system that was solved: with any regularization, unless refinement has removed that.</summary>
    public virtual Buffer<double> SolvedShift => Shift;

    /// <summary>right − J·d in the rows that are not kept.</summary>
    public Buffer<double> Residual { get; }

    /// <summary>Whether the last solution is mostly a step along a direction in which the matrix is singular.</summary>
    public bool IsSingular { get; protected set; }

    /// <summary>Whether it regularizes rather than pivots, but is small enough to pivot however much that fills.</summary>
    public virtual bool CanPivot => false;

    /// <summary>
    /// Whether it is to pivot from the next <see cref="Reset"/> on, which is slower but needs no regularization.
    /// </summary>
    public bool MustPivot { get; set; }

    /// <summary>Who posed the present system; null once it is out of date.</summary>
    public object? PosedBy { get; protected set; }

    protected Problem Problem { get; }

    /// <summary>The system that is quickest to factor for a problem, or null if none fits in memory.</summary>
    public static NewtonSystem? For(Problem problem)
    {
        double denseOperations = Math.Pow(problem.Size, 3) / 3;
        bool fitsDense = problem.Size <= Dense.LargestSize;
        bool mayBeSparse = problem.Pattern is not null && denseOperations > SparseOverhead;
        SymbolicFactor? symbolic = mayBeSparse ? SymbolicFactor.Of(problem.Pattern!) : null;
        if (symbolic is null && !fitsDense)
            return null;

        var jacobian = new JacobianMatrix(problem);
        sbyte[] signs = [];
        if (jacobian is { IsConstant: true, Pattern: not null })
            signs = SignSymmetry.Find(jacobian.Pattern, jacobian.Values) ?? [];
        double sparseOperations = (symbolic?.Operations ?? double.PositiveInfinity) * (signs.Length > 0 ? 1 : 2);
        NewtonSystem system = fitsDense && denseOperations <= (SparsePenalty * sparseOperations) + SparseOverhead
            ? new DenseNewtonSystem(problem, jacobian, denseOperations)
            : new SparseNewtonSystem(problem, jacobian, symbolic!, signs, sparseOperations);
        system.MarkDuals(signs);
        return system;
    }

    /// <summary>Forgets all that earlier solves have left, for a cold start.</summary>
    public virtual void Reset()
    {
        PosedBy = null;
        Equilibration.Level();
    }

    /// <summary>Takes the Jacobian at the problem's point, unless it cannot have changed.</summary>
    /// <returns>False if time ran out first.</returns>
    public virtual bool Linearize()
    {
        _isEquilibrating = false;
        if (Jacobian.IsConstant)
            return true;
        PosedBy = null;
        Equilibration.Forget();
        return Jacobian.Refresh();
    }

    /// <summary>As <see cref="Linearize"/>, and finds the weights too.</summary>
    public bool LinearizeAndEquilibrate()
    {
        // After a pause in the equilibration, the point is the same, and the Jacobian is at hand.
        _isEquilibrating = _isEquilibrating || Linearize();
        if (!_isEquilibrating || !Equilibration.Find())
            return false;
        _isEquilibrating = false;
        return true;
    }

    /// <summary>Takes a new <see cref="Shift"/>.</summary>
    /// <param name="owner">Who poses the system.</param>
    /// <param name="isKeptNew">Whether <see cref="IsKept"/> or the weights may have changed too.</param>
    public abstract void Pose(object owner, bool isKeptNew);

    /// <summary>Keeps a coordinate of the posed system that was not kept, or the reverse.</summary>
    public virtual void Toggle(int coordinate) => IsKept[coordinate] = !IsKept[coordinate];

    /// <summary>Takes a new <see cref="Right"/>.</summary>
    /// <param name="refinement">What the solution is to be refined against.</param>
    /// <param name="accuracy">For an exact one, the error that is good enough in F/√w, beyond what the tolerance allows.</param>
    public virtual void Ask(Refinement refinement, double accuracy = 0)
    {
    }

    /// <summary>Asks for the last solution to be refined as far as the tolerance needs.</summary>
    /// <returns>False if it is as good as that already.</returns>
    public virtual bool AskToSharpen() => false;

    /// <summary>Trades closeness to the system for accuracy, from the next solution on.</summary>
    /// <returns>False if it cannot.</returns>
    public virtual bool TryRegularizeMore() => false;

    /// <summary>Factors, unless that is done, and finds <see cref="Solution"/>.</summary>
    public abstract FactorStatus Solve();

    // Either sign may stand for the variables. They are taken to be the side with more curvature.
    private void MarkDuals(sbyte[] signs)
    {
        HasDuals = signs.AsSpan().Contains((sbyte)-1);
        if (!HasDuals)
            return;
        int vote = 0;
        for (int i = 0; i < signs.Length; i++)
            vote += Jacobian.Diagonal(i) != 0 ? signs[i] : 0;
        for (int i = 0; i < signs.Length; i++)
            IsDual[i] = (signs[i] < 0) == (vote >= 0) ? 1 : 0;
    }
}
