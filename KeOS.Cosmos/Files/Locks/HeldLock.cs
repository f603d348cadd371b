namespace KeOS.Cosmos.Files;

/// <summary>A lock in a <see cref="LockTable"/>. It never changes: new locks replace it.</summary>
internal sealed class HeldLock
{
    public HeldLock(in RangeLock range) => (Range, ByKind, ByOwner) = (range, new Place(this), new Place(this));

    public RangeLock Range { get; }

    public Place ByKind { get; }

    public Place ByOwner { get; }

    public bool IsHeld => ByKind.IsInTree;

    /// <summary>Woken when it leaves the table. Made by the first who has to wait for that.</summary>
    public WaitQueue? Released { get; set; }

    /// <summary>Its place in one of the table's trees.</summary>
    internal sealed class Place(HeldLock held) : RangeNode<Place>
    {
        public HeldLock Lock => held;
    }
}
