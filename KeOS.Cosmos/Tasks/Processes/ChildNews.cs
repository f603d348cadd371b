namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The children of a process that have something to report, by the kind of event and then oldest child first. A wait
/// therefore never looks at the others. Guarded by <see cref="Process.Lock"/>.
/// </summary>
internal struct ChildNews
{
    // A key is the event, above the child's place among its siblings.
    private const int EventShift = 56;
    private const long PlaceMask = (1L << EventShift) - 1;

    private RangeTree<Item> _items;
    private long _lastPlace;

    private static ReadOnlySpan<ChildEvents> Kinds => [ChildEvents.Exited, ChildEvents.Stopped, ChildEvents.Continued];

    /// <summary>Makes a child the youngest.</summary>
    public void Adopt(Item item)
    {
        item.Place = ++_lastPlace;
        Update(item);
    }

    /// <summary>Files a child under what it has to report now.</summary>
    public void Update(Item item)
    {
        Remove(item);
        if (item.Child.Unreported != ChildEvents.None)
            _items.Add(item, ((long)item.Child.Unreported << EventShift) | item.Place);
    }

    public void Remove(Item item)
    {
        if (item.IsInTree)
            _items.Remove(item);
    }

    /// <summary>The oldest child that answers a query.</summary>
    public readonly Process? Find(in ChildQuery query)
    {
        Item? oldest = null;
        foreach (ChildEvents kind in Kinds)
        {
            long first = (long)kind << EventShift;
            Item? item = (query.Events & kind) == 0 ? null : _items.Find(first, first | PlaceMask);
            while (item is not null && !query.Matches(item.Child))
                item = _items.Find(first, first | PlaceMask, after: item);
            if (oldest is null || item?.Place < oldest.Place)
                oldest = item;
        }

        return oldest?.Child;
    }

    internal sealed class Item(Process child) : RangeNode<Item>
    {
        public Process Child => child;

        public long Place { get; set; }
    }
}
