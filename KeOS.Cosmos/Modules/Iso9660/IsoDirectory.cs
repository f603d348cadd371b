using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Iso9660;

/// <summary>A directory. Its records are read once, when it is first used.</summary>
internal sealed class IsoDirectory(IsoFileSystem iso, IsoEntry own) : IsoNode(iso, own)
{
    private const int LargestSize = 16 << 20;
    private const int DotCount = 2;

    private readonly RawMutex _lock = new();
    private readonly List<IsoEntry> _entries = [];
    private Dictionary<string, IsoEntry>? _byName;

    public override Result<bool> ReadDirectory(long position, ref DirectoryEntry entry)
    {
        using RawMutexGuard guard = _lock.Lock();
        if (Load().Fails(out KernelError error))
            return error;
        if (position < DotCount)
            entry.SetDots(this, position);
        else if (position - DotCount < _entries.Count && _entries[(int)position - DotCount] is var found)
            entry.Set(found.Name, found.Number, found.Attributes.Type, position + 1);
        return position - DotCount < _entries.Count;
    }

    protected override Result<ARef<Vnode>> Lookup(ReadOnlySpan<byte> name)
    {
        using RawMutexGuard guard = _lock.Lock();
        if (Load().Fails(out KernelError error))
            return error;
        if (!_byName!.TryGetValue(ByteText.Decode(name), out IsoEntry? found))
            return KernelError.NoSuchEntry;
        if (ARef.TryShare(found.Node) is { IsEmpty: false } known)
            return known;
        for (Vnode? above = this; above is not null; above = above.Parent)
        {
            if (above.Number == found.Number)
                return Iso.Damaged("a directory contains itself");
        }

        return ARef.FromRaw(found.Node = found.Attributes.Type switch
        {
            NodeType.Directory => new IsoDirectory(Iso, found),
            NodeType.Regular => new IsoFile(Iso, found),
            _ => new IsoNode(Iso, found),
        });
    }

    // The parent's entry still refers to this node, which should not keep a whole tree in memory.
    protected override void Evict()
    {
        _entries.Clear();
        _byName = null;
    }

    private Result Load()
    {
        if (_byName is not null)
            return Result.Ok;
        if (Entry.Length > LargestSize)
            return Iso.Damaged($"a directory claims to have {Entry.Length} bytes");

        _entries.Clear();
        IsoEntry? unfinished = null;
        for (long position = Entry.Start, end = position + Entry.Length; position < end;)
        {
            int length =
                (int)Math.Min(IsoFileSystem.SectorSize - (position % IsoFileSystem.SectorSize), end - position);
            if (Iso.Read(position, length).Fails(out byte[]? sector, out KernelError error)
                || ReadRecords(sector, position, ref unfinished).Fails(out error))
                return error;
            position += length;
        }

        Dictionary<string, IsoEntry> byName = [];
        _entries.RemoveAll(entry => entry.IsRelocated || !byName.TryAdd(ByteText.Decode(entry.Name), entry));
        _byName = byName;
        return Result.Ok;
    }

    private Result ReadRecords(byte[] sector, long position, ref IsoEntry? unfinished)
    {
        for (int at = 0; at < sector.Length && sector[at] != 0; at += sector[at])
        {
            var record = new DirectoryRecord(sector.AsSpan(at));
            if (!record.IsWhole || (record.Continues && record.Size % BlockDevice.SectorSize != 0))
                return Iso.Damaged($"the record at byte {position + at} is not whole");
            if (record.IsDots || record.IsAssociated)
                continue;
            if (IsoEntry.Parse(Iso, record, position + at).Fails(out IsoEntry? entry, out KernelError error))
                return error;

            if (unfinished is null)
            {
                _entries.Add(entry);
            }
            else
            {
                unfinished.Rest = entry;
                _entries[^1].Attributes.Size += entry.Length;
            }

            unfinished = record.Continues ? entry : null;
        }

        return Result.Ok;
    }
}
