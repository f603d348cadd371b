using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Library;

/// <summary>The open views, by address. What was written to them is kept even if nobody closes them.</summary>
internal static class MappedViews
{
    private static readonly Mutex<Dictionary<ulong, MappedView>> s_views = new([]);

    static MappedViews() => Shutdown.BeforeUnmounting(HandOverAll);

    public static void Add(MappedView view)
    {
        using MutexGuard<Dictionary<ulong, MappedView>> views = s_views.Lock();
        views.Value.Add(view.Address, view);
    }

    public static Result Flush(ulong address)
    {
        using MutexGuard<Dictionary<ulong, MappedView>> views = s_views.Lock();
        return views.Value.TryGetValue(address, out MappedView? view) ? view.Flush() : KernelError.InvalidArgument;
    }

    public static Result Close(ulong address)
    {
        using MutexGuard<Dictionary<ulong, MappedView>> views = s_views.Lock();
        if (!views.Value.Remove(address, out MappedView? view))
            return KernelError.InvalidArgument;
        HandOver(view);
        view.Close();
        return Result.Ok;
    }

    private static void HandOverAll()
    {
        using MutexGuard<Dictionary<ulong, MappedView>> views = s_views.Lock();
        foreach (MappedView view in views.Value.Values)
            HandOver(view);
    }

    private static void HandOver(MappedView view)
    {
        if (view.HandOverWrites().Fails(out KernelError error))
            Log.Warn($"mmap: what was written to a MemoryMappedFile could not be saved: {error.Describe()}");
    }
}
