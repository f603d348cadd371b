using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.X64;

// Pages that somebody else owns, such as a file's. The caller flushes every TLB after taking anything away.
internal static unsafe partial class KernelSpace
{
    private const ulong Dirty = 1 << 6;

    /// <summary>Maps all of the pages, none of them dirty, or none when memory is short.</summary>
    public static bool TryMap(ulong start, ReadOnlySpan<Page> pages, bool isWritable)
    {
        for (int index = 0; index < pages.Length; index++)
        {
            if (Entry(start + ((ulong)index * Va.PageSize), level: 1) is null)
                return false;
        }

        ulong flags = (isWritable ? ReadWrite : ReadOnly) & ~Dirty;
        for (int index = 0; index < pages.Length; index++)
            *Entry(start + ((ulong)index * Va.PageSize), level: 1) = pages[index].Address.Value | flags;
        return true;
    }

    /// <summary>Whether a page was written since the last call.</summary>
    public static bool TakeDirty(ulong page) => (Interlocked.And(ref *Entry(page, level: 1), ~Dirty) & Dirty) != 0;
}
