namespace ViRealtime.Threading;

/// <summary>Work on numbered items whose result does not depend on how many threads share it.</summary>
internal interface IOrderedJob
{
    /// <summary>Runs beside other items. It may write only to the worker's scratch memory and to the item's own state.</summary>
    void Prepare(int worker, int item);

    /// <summary>Runs next on the same worker, for one item at a time, in the order of the items.</summary>
    void Commit(int worker, int item);
}
