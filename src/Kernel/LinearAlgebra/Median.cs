namespace ViRealtime.LinearAlgebra;

/// <summary>The median, by Hoare's selection algorithm. The library's sort would allocate in a native program.</summary>
internal static class Median
{
    /// <summary>The middle one of at least one number, or the upper of the two. It reorders them. None may be NaN.</summary>
    public static double Of(Span<double> values)
    {
        int middle = values.Length / 2;
        int first = 0;
        int last = values.Length - 1;
        while (first < last)
        {
            (int lastBelow, int firstAbove) = Partition(values, first, last, pivot: values[middle]);
            if (lastBelow < middle)
                first = firstAbove;
            if (middle < firstAbove)
                last = lastBelow;
        }

        return values[middle];
    }

    // Leaves nothing greater than the pivot up to the first position returned, and nothing less from the second.
    private static (int LastBelow, int FirstAbove) Partition(Span<double> values, int low, int high, double pivot)
    {
        while (low <= high)
        {
            while (values[low] < pivot)
                low++;
            while (values[high] > pivot)
                high--;
            if (low > high)
                break;
            (values[low], values[high]) = (values[high], values[low]);
            low++;
            high--;
        }

        return (high, low);
    }
}
