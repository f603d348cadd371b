namespace KeOS.Cosmos.Memory;

/// <summary>Visits the leaves of a range one table at a time, and steps over what has no tables.</summary>
internal ref struct LeafRuns(Pa root, Va start, Va end)
{
    private Va _next = start;

    public Span<PageTableEntry> Current { get; private set; }

    /// <summary>The address that the first entry of <see cref="Current"/> maps.</summary>
    public Va Address { get; private set; }

    public readonly LeafRuns GetEnumerator() => this;

    public bool MoveNext()
    {
        Pa table = root;
        int level = TableTree.TopLevel;
        while (level > 0 && _next < end)
        {
            PageTableEntry entry = TableTree.Entries(table)[TableTree.IndexAt(level, _next)];
            if (!entry.IsEmpty)
            {
                table = entry.Frame;
                level--;
                continue;
            }

            _next = TableTree.NextBoundary(level, _next);
            if (TableTree.IndexAt(level, _next) == 0)
                (table, level) = (root, TableTree.TopLevel);
        }

        if (_next >= end)
            return false;

        Va tableEnd = TableTree.NextBoundary(1, _next);
        Address = _next;
        _next = tableEnd < end ? tableEnd : end;
        Current = TableTree.Entries(table).Slice(TableTree.IndexAt(0, Address), (int)((_next - Address) / Page.Size));
        return true;
    }
}
