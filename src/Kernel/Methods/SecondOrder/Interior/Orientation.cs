using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// Says which side of each of a program's connected parts holds its variables. The matrix cannot: a part is as skew-symmetric
/// with its sides exchanged. So each part is turned the way in which its sizes are more like those of the largest part.
/// </summary>
internal sealed class Orientation
{
    private readonly Problem _problem;
    private readonly NewtonSystem _system;
    private readonly Buffer<int> _partOf;
    private readonly Buffer<Part> _parts;
    private readonly int _largestPart;

    public Orientation(Problem problem, NewtonSystem system)
    {
        _problem = problem;
        _system = system;
        if (!system.HasDuals)
            return;

        _partOf = problem.Pool.RentUninitialized<int>(problem.Size);
        _partOf.Span.Fill(-1);
        Buffer<int> queue = problem.Pool.RentUninitialized<int>(problem.Size);
        int parts = 0, mostMembers = 0;
        for (int first = 0; first < problem.Size; first++)
        {
            if (_partOf[first] >= 0)
                continue;
            int members = Label(first, parts, queue);
            if (members > mostMembers)
            {
                mostMembers = members;
                _largestPart = parts;
            }

            parts++;
        }

        problem.Pool.Return(ref queue);
        _parts = problem.Pool.Rent<Part>(parts > 1 ? parts : 0);
    }

    /// <summary>Turns every part back as it was at create.</summary>
    public void Restore()
    {
        Flip();
        _parts.Span.Clear();
    }

    /// <summary>Turns the parts, after <see cref="Restore"/>, by estimates of x and F.</summary>
    public void Choose(Buffer<double> point, Buffer<double> value)
    {
        if (_parts.Length == 0)
            return;
        for (int i = 0; i < _problem.Size; i++)
        {
            double unit = _system.Equilibration.Units[i], x = Math.Abs(point[i]) / unit, f = Math.Abs(value[i]) * unit;
            bool isDual = _system.IsDual[i] > 0;
            ref Part part = ref _parts[_partOf[i]];
            part.Primal = double.MaxNative(part.Primal, isDual ? f : x);
            part.Dual = double.MaxNative(part.Dual, isDual ? x : f);
        }

        Part largest = _parts[_largestPart];
        foreach (ref Part part in _parts.Span)
        {
            double unturned = Mismatch(part.Primal, largest.Primal) * Mismatch(part.Dual, largest.Dual);
            part.IsTurned = Mismatch(part.Primal, largest.Dual) * Mismatch(part.Dual, largest.Primal) < unturned;
        }

        Flip();
    }

    // By what factor two sizes differ. A size of zero fits any.
    private static double Mismatch(double size, double other) => size > 0 && other > 0 ? Math.Max(size / other, other / size) : 1;

    private void Flip()
    {
        for (int i = 0; i < _problem.Size && _parts.Length > 0; i++)
        {
            if (_parts[_partOf[i]].IsTurned)
                _system.IsDual[i] = 1 - _system.IsDual[i];
        }
    }

    // Gives a part's number to all that a breadth-first search reaches, and returns how many they are.
    private int Label(int first, int part, Buffer<int> queue)
    {
        _partOf[first] = part;
        queue[0] = first;
        int count = 1;
        for (int next = 0; next < count; next++)
        {
            ReadOnlySpan<double> row = _system.Jacobian.Row(queue[next], out ReadOnlySpan<int> columns);
            for (int k = 0; k < row.Length; k++)
            {
                if (row[k] == 0 || _partOf[columns[k]] >= 0)
                    continue;
                _partOf[columns[k]] = part;
                queue[count] = columns[k];
                count++;
            }
        }

        return count;
    }

    /// <summary>The largest primal and dual quantities of a part as it was at create, in equilibrated units.</summary>
    private record struct Part(double Primal, double Dual, bool IsTurned);
}
