using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Lists a directory so that a name which stays there is given exactly once, whatever else comes and goes. In a linear
/// directory a position is a byte offset. In an indexed one, where records move, it is made of the name's hash. One
/// block's worth of names is kept between calls.
/// </summary>
internal sealed class DirectoryListing(FfsDirectory directory)
{
    private const long AfterDots = 2;
    private const int TieBreakBits = 31;
    private const long HashPositions = 1L << 62;
    private const long End = long.MaxValue;

    // The names whose positions lie from _from up to _until, sorted by position.
    private List<DirectoryName> _names = [];
    private long _from;
    private long _until;
    private int _next;

    // What the directory held when it got its index, for the listings that were under way.
    private List<DirectoryName>? _linearOrder;

    public void Invalidate() => (_from, _until) = (0, 0);

    public void RememberLinearOrder(List<DirectoryName> names) =>
        _linearOrder = names.ConvertAll(name => new DirectoryName(name.Key, name.Name, name.Header));

    public Result<bool> Read(long position, ref DirectoryEntry entry)
    {
        if (position < AfterDots)
            return ReadDots(position, ref entry);
        if (position == AfterDots && directory.IsIndexed)
            position = HashPositions;

        for (; position != End; position = _until)
        {
            if ((position < _from || position >= _until) && Refill(position).Fails(out KernelError error))
                return error;
            if (_next > _names.Count || (_next > 0 && _names[_next - 1].Key >= position))
                _next = 0;
            while (_next < _names.Count && _names[_next].Key < position)
                _next++;
            if (_next < _names.Count)
            {
                DirectoryName found = _names[_next];
                entry.Set(found.Name, found.Header.Inode, found.Header.Type, found.Key + 1);
                return true;
            }
        }

        Invalidate();
        _names = [];
        return false;
    }

    private Result<bool> ReadDots(long position, ref DirectoryEntry entry)
    {
        if (directory.ReadRecords(default).Fails(out MetadataBlock? first, out KernelError error))
            return error;
        var records = new DirectoryBlock(first.Bytes);
        int offset = position == 1 ? DirectoryBlock.ParentOffset : 0;
        entry.Set(records.NameAt(offset), records[offset].Inode, NodeType.Directory, position == 1 ? AfterDots : 1);
        return true;
    }

    private Result Refill(long position)
    {
        Invalidate();
        _names.Clear();
        Result<long> until = !directory.IsIndexed ? FillFromBlock(position)
            : position >= HashPositions ? FillFromLeaves(position)
            : FillFromLinearOrder();
        if (until.IsOk)
            (_from, _until) = (position, until.Value);
        return until.Error;
    }

    private Result<long> FillFromBlock(long position)
    {
        int shift = directory.Ffs.Geometry.BlockShift;
        long index = position >> shift;
        if (index >= directory.BlockCount)
            return End;
        return directory.CopyNames((int)index, _names).Fails(out KernelError error) ? error : (index + 1) << shift;
    }

    private Result<long> FillFromLeaves(long position)
    {
        uint hash = (uint)((position - HashPositions) >> TieBreakBits) << 1;
        if (IndexCursor.Open(directory).Fails(out IndexCursor cursor, out KernelError error))
            return error;

        // Names with one hash may span leaves, which are then sorted together.
        int leavesLeft = directory.BlockCount;
        for (Result moved = cursor.Seek(hash); leavesLeft-- > 0; moved = cursor.Advance())
        {
            if (moved.Fails(out error) || cursor.ReadLeaf().Fails(out MetadataBlock? leaf, out error))
                return error;
            new DirectoryBlock(leaf.Bytes).CopyNames(_names);
            if (cursor.NextHash % 2 != 0)
                continue;
            if (cursor.NextHash <= hash)
                break;

            foreach (DirectoryName name in _names)
                name.Key = PositionOf(cursor.HashOf(name.Name)) + ((uint)Vfs.HashOf(name.Name) >> 1);
            DirectoryName.Sort(_names);
            return cursor.IsAtEnd ? End : PositionOf((uint)cursor.NextHash);
        }

        return directory.Ffs.Damaged($"the index of directory {directory.Number} is out of order");
    }

    private Result<long> FillFromLinearOrder()
    {
        foreach (DirectoryName name in _linearOrder ?? [])
        {
            if (!directory.Find(name.Name).Fails(out DirectorySlot slot, out KernelError error))
                _names.Add(new DirectoryName(name.Key, name.Name, slot.Records[slot.Offset]));
            else if (error != KernelError.NoSuchEntry)
                return error;
        }

        return End;
    }

    private static long PositionOf(uint hash) => HashPositions + ((long)(hash >> 1) << TieBreakBits);
}
