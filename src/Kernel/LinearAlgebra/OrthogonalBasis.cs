namespace ViRealtime.LinearAlgebra;

/// <summary>The QR factorization of a list of independent vectors, updated as vectors join and leave it.</summary>
internal sealed class OrthogonalBasis(int dimension)
{
    private readonly double[][] _q = Square(dimension);

    // The columns of R, and after them the coefficients of the vector last orthogonalized.
    private readonly double[][] _r = [.. Square(dimension), new double[dimension]];
    private int _count;

    /// <summary>
    /// Splits a vector into its coefficients on Q and a remainder, which it becomes. Returns the remainder's length.
    /// </summary>
    public double Orthogonalize(Span<double> vector, Span<double> coefficients)
    {
        coefficients.Clear();

        // One pass of Gram–Schmidt leaves rounding that a second removes.
        for (int pass = 0; pass < 2; pass++)
        {
            for (int i = 0; i < _count; i++)
            {
                double coefficient = Vectors.Dot(_q[i], vector);
                Vectors.AddScaled(vector, -coefficient, _q[i], vector);
                coefficients[i] += coefficient;
            }
        }

        coefficients.CopyTo(_r[_count]);
        return Vectors.Norm(vector);
    }

    /// <summary>Appends the vector that was last orthogonalized.</summary>
    public void Append(ReadOnlySpan<double> remainder, double length)
    {
        Vectors.Scale(remainder, 1 / length, _q[_count]);
        _r[_count][_count] = length;
        _count++;
    }

    /// <summary>Removes a vector, and makes R triangular again by Givens rotations.</summary>
    public void Remove(int position)
    {
        _count--;
        for (int i = position; i < _count; i++)
            (_r[i], _r[i + 1]) = (_r[i + 1], _r[i]);
        for (int i = position; i < _count; i++)
        {
            double length = double.Hypot(_r[i][i], _r[i][i + 1]), cosine = _r[i][i] / length, sine = _r[i][i + 1] / length;
            for (int column = i; column < _count; column++)
                Rotate(ref _r[column][i], ref _r[column][i + 1], cosine, sine);
            for (int k = 0; k < dimension; k++)
                Rotate(ref _q[i][k], ref _q[i + 1][k], cosine, sine);
        }
    }

    /// <summary>b ← R⁻¹·b.</summary>
    public void Solve(Span<double> b)
    {
        for (int i = _count - 1; i >= 0; i--)
        {
            b[i] /= _r[i][i];
            Vectors.AddScaled(b[..i], -b[i], _r[i].AsSpan(0, i), b[..i]);
        }
    }

    /// <summary>b ← R⁻ᵀ·b.</summary>
    public void SolveTransposed(Span<double> b)
    {
        for (int i = 0; i < _count; i++)
            b[i] = (b[i] - Vectors.Dot(b[..i], _r[i])) / _r[i][i];
    }

    /// <summary>x ← x − Q·coefficients.</summary>
    public void Subtract(ReadOnlySpan<double> coefficients, Span<double> x)
    {
        for (int i = 0; i < _count; i++)
            Vectors.AddScaled(x, -coefficients[i], _q[i], x);
    }

    private static double[][] Square(int size) => [.. Enumerable.Range(0, size).Select(_ => new double[size])];

    private static void Rotate(ref double a, ref double b, double cosine, double sine) =>
        (a, b) = ((cosine * a) + (sine * b), (cosine * b) - (sine * a));
}
