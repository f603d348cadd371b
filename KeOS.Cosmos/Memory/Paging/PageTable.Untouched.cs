namespace KeOS.Cosmos.Memory;

// Taking back pages that were mapped ahead. Only fresh anonymous pages are entered without the accessed bit.
public sealed partial class PageTable
{
    /// <summary>Frees the pages that the program has never touched, and returns how many.</summary>
    internal int DropUntouched()
    {
        using RawMutexGuard guard = _lock.Lock();
        int before = ResidentCount;
        for (LeafRuns runs = _tree.Leaves(default, Va.UserEnd); runs.MoveNext();)
            DropUntouched(runs.Current, runs.Address);
        return before - ResidentCount;
    }

    private void DropUntouched(Span<PageTableEntry> leaves, Va first)
    {
        Span<short> hidden = stackalloc short[TableTree.EntriesPerTable];
        int count = 0;
        for (short i = 0; i < leaves.Length; i++)
        {
            if (leaves[i] is { IsPresent: true, WasAccessed: false, IsSoleOwner: true } entry)
                (leaves[i], hidden[count++]) = (entry.Hidden, i);
        }

        if (count == 0)
            return;
        Shootdown(first, first + ((ulong)leaves.Length * Page.Size));

        // A CPU may set the accessed bit just as we rewrite an entry, so only the contents prove that nothing is lost.
        foreach (short i in hidden[..count])
        {
            Page page = Page.FromRaw(leaves[i].Frame);
            if (page.Borrow().As<ulong>().ContainsAnyExcept(0UL))
            {
                leaves[i] = leaves[i].Shown.Touched;
                continue;
            }

            leaves[i] = default;
            ResidentCount--;
            page.Release();
        }
    }
}
