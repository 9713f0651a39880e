namespace ViRealtime.Traffic;

/// <summary>
/// How a link's time grows with its load. Derive from it for a function of your own; the solver calls it on its hot path, so it
/// should not allocate.
/// </summary>
public abstract record DelayFunction
{
    private const int Panels = 8;

    /// <summary>FreeFlowTime · (1 + Alpha · (flow / Capacity)^Power), with each link's own numbers.</summary>
    public static DelayFunction Bpr { get; } = new BprDelay();

    /// <summary>The time to cross an open link. It must not fall as the flow grows; NaN or a negative time fails the solve.</summary>
    /// <param name="load">The link and its flow.</param>
    /// <param name="slope">The time's derivative by <see cref="LinkLoad.Flow"/>.</param>
    public abstract double Time(in LinkLoad load, out double slope);

    /// <summary>The time's integral from no flow up to the load's, for the objective. By default it is found numerically.</summary>
    public virtual double Integral(in LinkLoad load)
    {
        // Gauss's three-point rule on each panel.
        double width = load.Flow / Panels, offset = Math.Sqrt(0.6) * width / 2, sum = 0;
        for (int panel = 0; panel < Panels; panel++)
        {
            double middle = (panel + 0.5) * width;
            sum += (5 * Time(load.At(middle - offset), out _)) + (8 * Time(load.At(middle), out _)) + (5 * Time(load.At(middle + offset), out _));
        }

        return sum * width / 18;
    }

    /// <summary>Why the function cannot be used on a link, or null.</summary>
    internal virtual string? FaultOn(in Link link) => null;

    /// <summary>An antiderivative of √(u² + k).</summary>
    private protected static double RootIntegral(double u, double k)
    {
        double root = Math.Sqrt(Math.Max((u * u) + k, 0));
        return ((u * root) + (k == 0 ? 0 : k * Math.Log(u >= 0 ? u + root : k / (root - u)))) / 2;
    }

    /// <summary>u + √(u² + k) for k from 0, without the cancellation at a negative u.</summary>
    private protected static double PlusRoot(double u, double k, out double root)
    {
        root = Math.Sqrt((u * u) + k);
        return u >= 0 ? u + root : k / (root - u);
    }
}
