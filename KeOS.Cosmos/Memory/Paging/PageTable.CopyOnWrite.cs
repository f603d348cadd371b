namespace KeOS.Cosmos.Memory;

// Copy-on-write needs no flag of its own: a read-only entry in a writable private area is one, and the frame's count
// says whether anybody else still has it.
public sealed partial class PageTable
{
    /// <summary>
    /// Gives a new table this one's pages of a range, read-only on both sides. The caller keeps faults out of the range
    /// until it has done the shootdown, which lets a whole fork get by with one.
    /// </summary>
    internal Result ShareWith(PageTable child, Va start, Va end)
    {
        using RawMutexGuard guard = _lock.Lock();
        using RawMutexGuard childGuard = child._lock.Lock();
        Span<FrameInfo> frames = Frames.Table;
        for (LeafRuns runs = _tree.Leaves(start, end); runs.MoveNext();)
        {
            Span<PageTableEntry> leaves = runs.Current;
            Span<PageTableEntry> copies = child._tree.FindOrCreate(runs.Address);
            if (copies.IsEmpty)
                return KernelError.NoMemory;

            for (int i = 0; i < leaves.Length; i++)
            {
                if (leaves[i].IsEmpty)
                    continue;
                PageTableEntry entry = copies[i] = leaves[i] = leaves[i].ReadOnly;
                if (entry.OwnsFrame)
                {
                    frames[(int)entry.Frame.FrameNumber].Count.FetchAdd(1);
                    child.ResidentCount++;
                }
            }
        }

        return Result.Ok;
    }

    /// <summary>
    /// Makes a private page writable, by copying it if somebody else has it too. Does the same for the pages after it,
    /// up to <paramref name="count"/> in all, as far as they are read-only and memory lasts.
    /// </summary>
    internal Result BreakCopyOnWrite(Va first, int count, Permission permission)
    {
        using RawMutexGuard guard = _lock.Lock();
        Span<PageTableEntry> leaves = _tree.Find(first);
        int length = 0;
        int hidden = 0;
        for (; length < count && length < leaves.Length && leaves[length].IsReadOnly; length++)
        {
            // The last holder needs no copy. Otherwise the old frame must leave every TLB before the new one can be
            // stored to, or two threads could see different contents at one address.
            ref PageTableEntry entry = ref leaves[length];
            entry = entry.IsSoleOwner ? entry.With(permission) : entry.Hidden;
            hidden += entry.IsPresent ? 0 : 1;
        }

        if (hidden == 0)
            return Result.Ok;

        Shootdown(first, first + ((ulong)length * Page.Size));
        Span<Page> copies = stackalloc Page[hidden];
        ReplaceHidden(leaves[..length], copies[..Frames.AllocateSome(copies)], permission);
        return leaves[0].IsWritable ? Result.Ok : KernelError.NoMemory;
    }

    /// <summary>
    /// Lets stores through to a shared page, once its source knows of them, unless that news is stale.
    /// </summary>
    internal void AllowStores(Va address, Pa frame, Permission permission, SourceVersion seen)
    {
        using RawMutexGuard guard = _lock.Lock();
        Span<PageTableEntry> leaves = _tree.Find(address);
        if (!leaves.IsEmpty && leaves[0].Frame == frame && seen.IsCurrent)
            leaves[0] = leaves[0].With(permission);
    }

    /// <summary>The entries for which no copy is left go back to being read-only.</summary>
    private void ReplaceHidden(Span<PageTableEntry> leaves, ReadOnlySpan<Page> copies, Permission permission)
    {
        var originals = new FrameBatch();
        foreach (ref PageTableEntry entry in leaves)
        {
            if (entry.IsPresent)
                continue;
            if (copies is not [Page copy, ..])
            {
                entry = entry.With(permission & ~Permission.Write);
                continue;
            }

            if (entry.Frame == Frames.Zero)
                Machine.Mmu.ZeroFrame(copy.Address);
            else
                Machine.Mmu.CopyFrame(entry.Frame, copy.Address);
            ResidentCount += entry.OwnsFrame ? 0 : 1;
            entry.Release(ref originals);
            entry = entry.Owning(copy).With(permission);
            copies = copies[1..];
        }

        originals.Dispose();
    }
}
